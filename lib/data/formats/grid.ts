/** A number is one that the file itself marks as a number. A string is as it was written. */
export type Cell = string | number;

/** A file's cells, before any is interpreted. */
export interface Grid {
  /** For the model, as in "CSV, separated by ';'". */
  readonly format: string;
  /** Complete once the rows have been visited. */
  readonly notes: Set<string>;
  /** The first rows. */
  readonly head: readonly Cell[][];
  /** Where the format names the columns, every row is data. */
  readonly names?: readonly string[];
  /** Whether the format hints at decimal commas and days before months. */
  readonly looksEuropean?: boolean;
  /** Whether a row leaves out its last cells when they are empty. */
  readonly isSparse?: boolean;
  /** Can be called again. A large file is parsed anew each time, which keeps its cells out of memory. */
  each(visit: (row: Cell[]) => void): void;
}

export const HEAD_ROWS = 200;

export function gridOf(format: string, rows: Cell[][], notes: string[], names?: string[]): Grid {
  return { format, notes: new Set(notes), head: rows.slice(0, HEAD_ROWS), names, each: (visit) => rows.forEach(visit) };
}
