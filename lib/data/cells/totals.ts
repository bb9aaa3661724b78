// Rows that add up other rows, and would be counted twice.
import type { Cell } from "../formats/grid.js";
import type { Value } from "../protocol.js";
import { counted } from "../report.js";

const WORDS =
  "(?:grand |sub-? ?|sous-)?tota(?:ls?|le|les|al|lt|ux)|sum|(?:gesamt|zwischen|end)?summ[ae]|(?:ins)?gesamt(?:ergebnis)?|som(?:me|a)|suma|razem|celkem|yhteensä|toplam|итого|всего|σύνολο|合計|合计|总计|総計|小計|小计|합계";
const LABEL = new RegExp(`^(?:${WORDS})(?:$|[\\s:(])|\\s(?:total|subtotal|ergebnis):?$`, "iu");
const BARE_LABEL = new RegExp(`^(?:${WORDS})(?: g[eé]n[eé]rale?)?\\s*:?$`, "iu");

/** The first thing in a row, if it is a word such as "Total". */
export function totalsLabel(row: readonly Cell[]): string | undefined {
  const first = row[0] === "" ? row.find((cell) => cell !== "") : row[0];
  return typeof first === "string" && first.charCodeAt(0) > 57 && LABEL.test(first) ? first : undefined;
}

/** Keeps each column's sum, since a label alone proves nothing: Total is also a company. */
export class Totals {
  readonly #overall: number[] = [];
  #sinceLast: number[] = [];
  #rows = 0;
  readonly #leftOut: string[] = [];
  readonly #doubtful: number[] = [];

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
    const isTotal = label
      ? (addsUp && (this.#rows > 1 ? isBare || !hasText : isBare && !hasText)) ||
        (isLast && isBare && !hasText && hasGaps)
      : this.#rows > 1 && addsUp && !matches.includes(false) && !hasText && values[0] === null;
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
