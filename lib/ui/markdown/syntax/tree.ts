import type { Chunks } from "./chunks.js";

export type Blocks = Chunks<Block>;

/** A block that `isOpen` may take the next line. */
export type Block = Paragraph | Heading | Code | DisplayMaths | Quote | List | Table | { readonly kind: "rule" };

export interface Paragraph {
  readonly kind: "paragraph";
  readonly text: string;
  readonly isOpen: boolean;
}

export interface Heading {
  readonly kind: "heading";
  readonly level: number;
  readonly text: string;
  /** Whether its line is still being written. */
  readonly isPartial?: boolean;
}

export interface Code {
  readonly kind: "code";
  /** Empty for indented code. */
  readonly fence: string;
  readonly indent: number;
  /** What follows the opening fence: a language, and perhaps a file's name. */
  readonly info: string;
  /** How many fences are open inside a block of Markdown. */
  readonly nested?: number;
  /** Each line ends with a newline. */
  readonly text: string;
  readonly isOpen: boolean;
}

export interface DisplayMaths {
  readonly kind: "maths";
  readonly opener: string;
  readonly closer: string;
  /** As written, with its delimiters. */
  readonly source: string;
  readonly isOpen: boolean;
}

export interface Quote {
  readonly kind: "quote";
  readonly blocks: Blocks;
  readonly isOpen: boolean;
}

export interface List {
  readonly kind: "list";
  /** The bullet, or what follows the number. */
  readonly mark: string;
  readonly start?: number;
  readonly items: Chunks<Item>;
}

export interface Item {
  /** The column of its bullet. */
  readonly column: number;
  /** Whether the code or maths that is open in it lacks the item's indentation. */
  readonly isFlush?: boolean;
  /** The column at which its content starts. */
  readonly indent: number;
  /** Set only for a task. */
  readonly isDone?: boolean;
  readonly blocks: Blocks;
}

export type Alignment = "left" | "center" | "right" | undefined;

export interface Table {
  readonly kind: "table";
  readonly alignments: readonly Alignment[];
  readonly header: readonly string[];
  readonly rows: Chunks<Row>;
  readonly isOpen: boolean;
}

export interface Row {
  readonly cells: readonly string[];
  /** Whether its line is still being written. */
  readonly isPartial: boolean;
}

export type Inline =
  | string
  | { readonly kind: "br" }
  | { readonly kind: "code" | "sup"; readonly text: string }
  | { readonly kind: "em" | "strong" | "del"; readonly children: readonly Inline[] }
  | Link
  | Reference
  | InlineMaths;

export interface Link {
  readonly kind: "link";
  readonly isImage?: boolean;
  readonly href: string;
  readonly title?: string;
  readonly children: readonly Inline[];
}

/** Text in brackets, which is a link if its label is defined anywhere in the reply. */
export interface Reference {
  readonly kind: "reference";
  readonly isImage: boolean;
  readonly label: string;
  /** The second pair of brackets as written, if there is one. */
  readonly suffix: string;
  readonly children: readonly Inline[];
}

export interface InlineMaths {
  readonly kind: "maths";
  readonly source: string;
  /** Missing while the formula is being written. */
  readonly tex?: string;
  readonly isDisplay?: boolean;
}
