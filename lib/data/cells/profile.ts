import type { Cell } from "../formats/grid.js";
import { readDate } from "./dates.js";
import { readNumber, unitOf } from "./numbers.js";

/** No value, in any column. */
export const NULL_MARKER = /^(?:NULL|null|\\N|#?N\/A|n\/a)$/;
/** No value among numbers or dates. Among text, "NA" may be Namibia. */
export const BLANK_MARKER =
  /^(?:null|\\N|#?n[./]?a\.?|nan|nat|none|nil|#nv|k\.\s?a\.|\p{Sc}?\s*[-–—]+\s*\p{Sc}?|\.+|\?)$/iu;

/** Digits that a number would lose: a leading zero, more than 15 of them, or a phone number's plus. */
const CODE = /^(?:0\d+(?: \d+)*|-?\d{16,}(?:[.,]0+)?|-?\d{1,3}(?:[,. ]\d{3}){5,}|\+\d{9,}|\+\d(?: ?\d){9,})$/;
/** How a spreadsheet writes a long number that does not fit its cell. */
const SHORTENED = /^\d[.,]\d{1,5}E\+[12]\d$/;
const PLAIN = /^-?(?:0|[1-9]\d{0,14})(?:\.(?:\d\d?|\d{4,}))?$/;
/** A short cut for most text: a word too long for a currency, and too few numbers for a date. */
const WORDS = /^[A-Za-z]{5}\D*\d*$/;
const MAX_REMEMBERED = 5000;

/** What a cell could be. A cell that reads two ways is `either`. */
export type Kind =
  "blank" | "text" | "code" | "number" | "point" | "comma" | "either mark" | "date" | "dmy" | "mdy" | "either order";

export function kindOf(text: string): Kind {
  if (PLAIN.test(text)) return text.includes(".") ? "point" : "number";
  if (WORDS.test(text)) return "text";
  if (!text || BLANK_MARKER.test(text)) return "blank";
  if (!/[\d０-９]/.test(text)) return "text";
  if (CODE.test(text)) return "code";
  const [dmy, mdy] = [readDate(text, "dmy"), /^\d{4}/.test(text) ? null : readDate(text, "mdy")];
  if (dmy && mdy !== undefined) return mdy === null || dmy === mdy ? "date" : "either order";
  if (dmy || mdy) return dmy ? "dmy" : "mdy";
  const [point, comma] = [readNumber(text, "."), readNumber(text, ",")];
  if (point === undefined) return comma === undefined ? "text" : "comma";
  if (comma === undefined) return "point";
  return point === comma ? "number" : "either mark";
}

/** What all the cells of one column could be. */
export class Profile {
  readonly units = new Set<string>();
  /** Whether some number has more decimals than money does. */
  isFine = false;
  /** Whether some text mixes letters and digits, as A300 does. */
  hasMixedCodes = false;
  hasShortYears = false;
  hasTimes = false;
  /** Whether some time is ahead of UTC or behind it. */
  hasOffsets = false;
  /** Whether some value is such as 01.2026. */
  hasDottedMonths = false;
  /** Whether some value is such as 1.10, which as a code is not 1.1. */
  hasFinalZeros = false;
  /** A value such as 4.00638E+12, if there is one. */
  shortened = "";
  readonly #tallies = new Map<Kind, { count: number; readonly example: string }>();
  /** Most columns repeat their values, and a date is slow to read. */
  readonly #seen = new Map<string, { count: number }>();

  get isEmpty(): boolean {
    return this.#tallies.size === 0;
  }

  add(cell: Cell): void {
    if (cell === "") return;
    const text = String(cell);
    const isRemembering = typeof cell === "string" && this.#seen.size < MAX_REMEMBERED;
    let tally = isRemembering ? this.#seen.get(text) : undefined;
    if (!tally) {
      const kind = typeof cell === "number" ? "number" : kindOf(text);
      if (!this.#tallies.has(kind)) this.#tallies.set(kind, { count: 0, example: text });
      tally = this.#tallies.get(kind) as { count: number };
      if (isRemembering) this.#seen.set(text, tally);
      this.#study(text, kind);
    }
    tally.count++;
  }

  count(...kinds: Kind[]): number {
    return kinds.reduce((sum, kind) => sum + (this.#tallies.get(kind)?.count ?? 0), 0);
  }

  example(kind: Kind): string {
    return this.#tallies.get(kind)?.example ?? "";
  }

  #study(text: string, kind: Kind): void {
    if (kind === "text") this.hasMixedCodes ||= /^[A-Za-z][A-Za-z-]*\d[\w -]*$|^\d+[A-Za-z]$|^\d+-\d+$/.test(text);
    else if (kind === "date" || kind === "dmy" || kind === "mdy" || kind === "either order") {
      this.hasShortYears ||= kind !== "date" && !/\d{4}/.test(text);
      this.hasTimes ||= /\d\D+\d\d?:\d\d/.test(text) && !/^\d\d?:/.test(text);
      this.hasOffsets ||= this.hasTimes && /:\d\d.*[+-](?!00:?00$)\d\d(?::?\d\d)?$/.test(text);
    } else if (kind !== "blank" && kind !== "code") {
      this.isFine ||= /[.,]\d{5}|e-/i.test(text);
      if (kind !== "number") {
        this.hasDottedMonths ||= text.length === 7 && /^0[1-9]\.(?:19|20)\d\d$/.test(text);
        this.hasFinalZeros ||= text.endsWith("0") && /^\d+\.\d*[1-9]0+$/.test(text);
        if (!this.shortened && text.includes("E") && SHORTENED.test(text)) this.shortened = text;
      }
      const unit = /[^\d\s.,-]/.test(text) && unitOf(text);
      if (unit) this.units.add(unit);
    }
  }
}
