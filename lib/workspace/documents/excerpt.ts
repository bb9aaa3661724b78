// The part of a document that one call of `read` gives, and how to get the rest.
import type { ImageInput } from "../../core/values/input.js";
import { inWorker, type ReadDocumentOptions } from "./document.js";
import type { Mark, Parsed, Picture } from "./protocol.js";
import { refusal } from "./refusals.js";

/** In characters. It is well below what an agent allows a result by default. */
const PART_LENGTH = 40_000;
const MAX_PICTURES = 4;
const UNITS = { pdf: "page", docx: "page", xlsx: "sheet", pptx: "slide" } as const;

export type Range = readonly [first: number, last: number];
export type Content = (string | ImageInput)[];

export interface Wanted {
  readonly pages?: Range;
  readonly lines: Range;
  readonly asImages: boolean;
}

export const imagePart = ({ bytes, mediaType }: Picture): ImageInput => ({ type: "image", source: bytes, mediaType });

export const markAt = (marks: readonly Mark[], line: number): Mark | undefined =>
  marks.findLast((mark) => mark.line <= line);

export async function excerpt(
  bytes: Uint8Array,
  document: Parsed,
  wanted: Wanted,
  options: ReadDocumentOptions,
): Promise<Content> {
  const { kind, marks } = document;
  if (wanted.asImages && kind !== "pdf") throw refusal("Only a PDF's pages can be shown as images.");
  const [first, last] = linesFor(document, wanted);
  const drawn = (mark: Mark): boolean => wanted.asImages || !!mark.isScanned;
  const tooMany = wanted.asImages ? marks.filter(({ line }) => line >= first)[MAX_PICTURES] : undefined;
  const lines = linesFrom(document.text, first, Math.min(last, (tooMany?.line ?? last + 1) - 1));
  const end = first + lines.length - 1;

  const opening = markAt(marks, first);
  // The notes on the whole file stand before its first page, and hold for every part.
  const notes = first > 1 && marks[0] ? linesFrom(document.text, 1, Math.min(first, marks[0].line) - 1) : [];
  if (opening && opening.line < first) notes.push(`[${opening.label}] (continued)`);
  const content: Content = [[...notes, ...lines].join("\n").trimEnd()];

  const pages = marks.flatMap((mark, at) => (mark.line >= first && mark.line <= end && drawn(mark) ? at + 1 : []));
  const shown = pages.slice(0, MAX_PICTURES);
  const pictures = shown.length ? await inWorker(options, "drawPages", bytes, shown).catch(failed(shown, options)) : [];
  for (const [at, picture] of pictures.entries()) {
    if (typeof picture === "string") content.push(`\n[Page ${shown[at]} cannot be shown as an image. ${picture}]`);
    else content.push(`\n[Page ${shown[at]}, as an image]`, imagePart(picture));
  }
  const next = pages[MAX_PICTURES];
  if (next)
    content.push(`\n[${MAX_PICTURES} pages are shown as images at a time. For more, read with pages "${next}-".]`);
  if (end < last) content.push(`\n${howToGoOn(document, end, last)}`);
  return content;
}

/** The text is still worth giving if the pictures fail. */
const failed =
  (pages: readonly number[], { signal }: ReadDocumentOptions) =>
  (error: Error): string[] => {
    signal?.throwIfAborted();
    return pages.map(() => error.message);
  };

function linesFor({ kind, marks, lines: count }: Parsed, { pages, lines }: Wanted): Range {
  if (lines[0] > count) throw refusal(`line_range starts past the end: the last line is ${count}.`);
  if (!pages) return [lines[0], Math.min(lines[1], count)];
  if (kind === "docx") throw refusal("A Word file has no fixed pages. Leave out pages, or use line_range.");
  const start = marks[pages[0] - 1]?.line;
  if (!start) throw refusal(`pages starts past the end: the last ${UNITS[kind]} is ${marks.length}.`);
  const end = (marks[pages[1]]?.line ?? count + 1) - 1;
  const range = [Math.max(start, lines[0]), Math.min(end, lines[1])] as const;
  if (range[0] <= range[1]) return range;
  throw refusal(`line_range counts from the start of the document, where these pages are lines ${start}-${end}.`);
}

/** As many whole lines as fit in a part, without splitting all of a long text. */
function linesFrom(text: string, first: number, last: number): string[] {
  let start = 0;
  for (let line = 1; line < first; line++) start = text.indexOf("\n", start) + 1;
  const lines = text.slice(start, start + PART_LENGTH).split("\n");
  if (start + PART_LENGTH < text.length) lines.pop();
  return lines.slice(0, last - first + 1);
}

function howToGoOn(document: Parsed, end: number, last: number): string {
  const { kind, marks, lines } = document;
  const rest = `For more, read with line_range "${end + 1}-${last < lines ? last : ""}".`;
  const names = marks.slice(0, 100).map(({ label }, at) => `${at + 1} ${label.replace("Sheet: ", "")}`);
  const list = kind === "xlsx" ? ` (${names.join(", ")})` : "";
  const choice = marks.length > 1 ? ` Or choose with pages: there are ${marks.length} ${UNITS[kind]}s${list}.` : "";
  return `[Stopped after line ${end} of ${lines}. ${rest}${choice}]`;
}
