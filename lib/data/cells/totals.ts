// Rows that add up other rows, and would be counted twice.
import type { Cell } from "../formats/grid.js";
import type { Value } from "../protocol.js";
import { counted } from "../report.js";

const WORDS =
  "(?:grand |sub-? ?|sous-)?tota(?:ls?|le|les|al|lt|ux)|sum|(?:gesamt|zwischen|end)?summ[ae]|(?:ins)?gesamt(?:ergebnis)?|som(?:me|a)|suma|razem|celkem|yhteensä|toplam|итого|всего|σύνολο|合計|合计|总计|総計|小計|小计|합계";
const LABEL = new RegExp(`^(?:${WORDS})(?:$|[\\s:(])|\\s(?:total|subtotal|ergebnis):?$`, "iu");
const BARE_LABEL = new RegExp(`^(?:${WORDS})(?: g[eé]n[eé]rale?)?\\s*:?$`, "iu");

/** How far into a row a label is looked for. Each cell more costs time in every row. */
const LABEL_COLUMNS = 4;
const MAX_BARE_LENGTH = 16;

const isWord = (cell: Cell | undefined): cell is string => typeof cell === "string" && cell.charCodeAt(0) > 57;

/** A word such as "Total" that starts a row, or stands alone after a date or a group's name. */
export function totalsLabel(row: readonly Cell[]): string | undefined {
  const first = row[0] === "" ? row.find((cell) => cell !== "") : row[0];
  if (isWord(first) && LABEL.test(first)) return first;
  for (let at = 1; at < LABEL_COLUMNS; at++) {
    const cell = row[at];
    if (isWord(cell) && cell.length <= MAX_BARE_LENGTH && BARE_LABEL.test(cell)) return cell;
  }
  return undefined;
}

/** Keeps each column's sum, since a label alone proves nothing: Total is also a company. */
export class Totals {
  readonly #overall: number[] = [];
  #sinceLast: number[] = [];
  #rows = 0;
  readonly #leftOut: string[] = [];
  readonly #doubtful: number[] = [];

  readonly #needsLabel: boolean;

  /** With `needsLabel`, a row that has no label is never left out. */
  constructor(needsLabel: boolean) {
    this.#needsLabel = needsLabel;
  }

  add(values: readonly Value[]): void {
    this.#rows++;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (typeof value !== "number") continue;
      this.#overall[at] = (this.#overall[at] ?? 0) + value;
      this.#sinceLast[at] = (this.#sinceLast[at] ?? 0) + value;
    }
  }

  /** Whether to leave out a row that has a label or is the last. `values` holds only its numbers and other text. */
  takes(values: readonly Value[], label: string | undefined, row: number, isLast: boolean): boolean {
    const matches = values.flatMap((value, at) => {
      if (typeof value !== "number" || !value) return [];
      return [
        [this.#overall[at], this.#sinceLast[at]].some((sum) => sum !== undefined && Math.abs(sum - value) < 0.011),
      ];
    });
    const hasText = values.some((value) => typeof value === "string" && value !== label);
    const hasGaps = values.includes(null);
    const isBare = label !== undefined && BARE_LABEL.test(label);
    const addsUp = matches.includes(true);
    // Further along a row the word may well be a value, so there every number must add up.
    const isProven = addsUp && (values.find((value) => value !== null) === label || !matches.includes(false));
    const isTotal = label
      ? (isProven && (this.#rows > 1 ? isBare || !hasText : isBare && !hasText)) ||
        (isLast && isBare && !hasText && hasGaps && values.find((value) => value !== null) === label)
      : !this.#needsLabel && this.#rows > 1 && addsUp && !matches.includes(false) && !hasText && values[0] === null;
    if (isTotal) {
      this.#leftOut.push(`row ${row}${addsUp ? "" : " (which is not the sum of the rows above)"}`);
      this.#sinceLast = [];
    } else if (label ? isBare || !hasText : this.#rows > (hasGaps ? 1 : 2) && addsUp && !matches.includes(false))
      this.#doubtful.push(row);
    return isTotal;
  }

  notes(): string[] {
    const [leftOut, doubtful] = [this.#leftOut, this.#doubtful];
    const advice = 'To keep totals, pass read_as: [{"keep_totals":true}].';
    return [
      leftOut.length &&
        `Left out ${counted(leftOut.length, "totals row")}: ${leftOut.slice(0, 5).join(", ")}. ${advice}`,
      doubtful.length &&
        `Warning: kept ${counted(doubtful.length, "row")} that may be totals, first row ${doubtful[0]}. If so, filter with WHERE, or a sum counts twice.`,
    ].filter((note) => note !== 0);
  }
}
