// What the tools and their worker say to each other.

export type Value = string | number | null;

/** The model's say in how a file is read. */
export interface ReadAs {
  readonly file?: string;
  readonly date_order?: "dmy" | "mdy" | "ymd";
  readonly decimal?: "." | ",";
  readonly separator?: string;
  readonly header_row?: number;
  readonly text_columns?: readonly string[];
  readonly keep_totals?: boolean;
}

export interface Query {
  readonly query: string;
  readonly read_as?: readonly ReadAs[];
}

export interface Job extends Query {
  /** How many rows to send back. */
  readonly maxRows: number;
  /** Asks for the whole result as a file. */
  readonly saveAs?: "csv" | "xlsx";
}

export interface Outcome {
  readonly columns: string[];
  readonly rows: Value[][];
  /** Of the whole result, unless counting was given up. */
  readonly rowCount: number;
  readonly isCountExact: boolean;
  /** A warning about the query itself. */
  readonly note?: string;
  /** The files that the query read, and how. */
  readonly sources: { readonly path: string; readonly reading: string }[];
  readonly file?: Uint8Array;
  /** What would differ if the file were read again. */
  readonly fileNote?: string;
}

export interface Source {
  readonly path: string;
  /** A sheet, or a key of a JSON file. */
  readonly part?: string;
  readonly size: number;
  /** Changes when the file does. A backend that keeps no times gives none. */
  readonly version?: string;
}

/** A file comes in pieces, because copying a large one to a worker at once would freeze the page. */
export type Ask = { readonly type: "find"; readonly name: string } | { readonly type: "piece"; readonly start: number };
export type Answer = Source | Uint8Array;

export type ToWorker =
  | { readonly type: "run"; readonly owner: number; readonly job: Job }
  | { readonly type: "answer"; readonly value?: Answer; readonly problem?: string };

export type FromWorker =
  | Ask
  | { readonly type: "running" | "ran" }
  | { readonly type: "done"; readonly outcome: Outcome }
  | { readonly type: "failed"; readonly problem: string; readonly isPackageMissing: boolean };
