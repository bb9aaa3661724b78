import type { ErrorInfo } from "../../core/values/errors.js";
import type { ReadableKind } from "./kind.js";

/** A page, a sheet or a slide, as a reader gives it. */
export interface Section {
  /** Such as "Page 3". Text that belongs to no page has none. */
  readonly label?: string;
  readonly text: string;
  /** A PDF's page without text. */
  readonly isScanned?: boolean;
  /** Some of what it shows is not in its text. */
  readonly isPartial?: boolean;
}

/** Where a section's mark stands in the whole text. */
export interface Mark {
  readonly label: string;
  readonly line: number;
  readonly isScanned?: boolean;
}

export interface Parsed {
  readonly kind: ReadableKind;
  readonly text: string;
  readonly lines: number;
  /** Some of what it shows is not in its text. */
  readonly isPartial: boolean;
  readonly marks: readonly Mark[];
}

export interface Picture {
  readonly mediaType: string;
  readonly bytes: Uint8Array;
}

export interface Jobs {
  parse(bytes: Uint8Array, kind: ReadableKind): Promise<Parsed>;
  /** For each page, its picture or why there is none. */
  drawPages(bytes: Uint8Array, pages: readonly number[]): Promise<(Picture | string)[]>;
  shrink(bytes: Uint8Array): Promise<Picture>;
}

export interface Request {
  readonly job: keyof Jobs;
  readonly input: readonly unknown[];
}

export type Reply = { readonly result: unknown } | { readonly error: ErrorInfo };
