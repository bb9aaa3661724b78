import { isObject } from "../../core/values/json.js";

const TYPES = ["bar", "line", "pie", "scatter"] as const;

export type Cell = string | number | null;

/** The first column holds the labels or the x values, and each further one a series. */
export interface ChartData {
  readonly type: (typeof TYPES)[number];
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

/** Any tool may put anything in its details, so what is not a chart gives `undefined`. */
export function chartDataOf(value: unknown): ChartData | undefined {
  if (!isObject(value)) return undefined;
  const { title, columns, rows } = value;
  const type = TYPES.find((known) => known === value.type);
  if (!type || !Array.isArray(columns) || columns.length < 2 || !columns.every(isText)) return undefined;
  const isRow = (row: unknown): row is Cell[] =>
    Array.isArray(row) && row.length === columns.length && row.every(isCell);
  if (!Array.isArray(rows) || !rows.every(isRow)) return undefined;
  return { type, title: (isText(title) && title.trim()) || columns.slice(1).join(", "), columns, rows };
}

const isText = (value: unknown): value is string => typeof value === "string";
const isCell = (value: unknown): value is Cell => value === null || isText(value) || typeof value === "number";

/** What is not a number leaves a gap, and never counts as zero. */
export function numberOf(cell: Cell | undefined): number | null {
  const number = typeof cell === "string" && cell.trim() ? Number(cell) : cell;
  return typeof number === "number" && Number.isFinite(number) ? number : null;
}
