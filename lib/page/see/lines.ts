// The outline as lines, in the form of Playwright's aria snapshots.
import type { Item } from "./outline.js";
import { quote, quoteIfNeeded, shorten, wrap } from "./text.js";

export interface Line {
  readonly item: Item;
  readonly parent?: Line;
  readonly index: number;
  readonly depth: number;
  /** What comes before the ref: role, name and states. */
  readonly start: string;
  /** What comes after it: a colon and a value, or nothing. */
  readonly end: string;
  /** The name and the value, unquoted. */
  readonly words: string;
}

export type RefOf = (element: Element) => string;

const MAX_OPTIONS = 25;
const MAX_INDENT = 16;
/** A ref gets its number only when it is printed, so this much is kept free for it. */
const REF_LENGTH = " [ref=e123456]".length;

/** No line takes more than a small share of `maxLength`: a long text goes on in further lines. */
export function toLines(items: Item[], maxLength: number, listsAllOptions = false): Line[] {
  const width = Math.max(20, Math.min(1000, Math.floor(maxLength / 6)));
  const lines: Line[] = [];

  function add(item: Item, parent?: Line): void {
    const { element, role, name = "", states = "", value = "" } = item;
    const asText = (text: string): Item[] =>
      wrap(text, width).map((piece) => ({ element, role: "text", value: piece }));
    const isLong = value.length > width;
    let children = item.children ?? [];
    if (isLong && role === "text") {
      for (const piece of asText(value)) add(piece, parent);
      return;
    }
    if (element.localName === "select" && children.length > MAX_OPTIONS && !listsAllOptions) {
      const note = `${children.length - MAX_OPTIONS} more options. Read this ref for all.`;
      children = [...children.slice(0, MAX_OPTIONS), { element, role: "/note", value: note }];
    }
    if (isLong) children = [...asText(value), ...children];
    if (name.length > width) children = [...asText(name), ...children];
    const shown = isLong ? "" : value;
    const line: Line = {
      item,
      parent,
      index: lines.length,
      depth: parent ? parent.depth + 1 : 0,
      start: `- ${role}${name && ` ${quote(shorten(name, width))}`}${states}`,
      end: shown ? `: ${quoteIfNeeded(shown)}` : children.length ? ":" : "",
      words: `${name.length > width ? "" : name} ${shown}`.trim(),
    };
    lines.push(line);
    for (const child of children) add(child, line);
  }

  for (const item of items) add(item);
  return lines;
}

const indentOf = ({ depth }: Line): number => 2 * Math.min(depth, MAX_INDENT);
const focusOf = ({ item }: Line): string => (item.isFocused ? " [active]" : "");

/** At least the length of the printed line, with its line break. */
export const lengthOf = (line: Line): number =>
  indentOf(line) + line.start.length + focusOf(line).length + (line.item.hasRef ? REF_LENGTH : 0) + line.end.length + 1;

/** In document order. */
export function print(lines: Iterable<Line>, refOf: RefOf): string {
  return [...lines]
    .sort((one, other) => one.index - other.index)
    .map((line) => {
      const ref = line.item.hasRef ? ` [ref=${refOf(line.item.element)}]` : "";
      return " ".repeat(indentOf(line)) + line.start + focusOf(line) + ref + line.end;
    })
    .join("\n");
}
