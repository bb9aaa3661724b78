import type { Section } from "../protocol.js";
import { equation, graphicNote, pictureNote } from "./drawing.js";
import { byAttribute, listCounter } from "./numbering.js";
import { type Link, linkedParts, linkFrom, linksOf, mainPart } from "./parts.js";
import { MERGED_ABOVE, MERGED_LEFT, oneLine, table } from "./table.js";
import { all, attribute, child, type Element, readXml, setting } from "./xml.js";
import { openZip, type Zip } from "./zip.js";

/** Word allows 63 columns, and nine levels of a list. */
const MAX_SPAN = 63;
const MAX_DEPTH = 8;
const CHARACTERS = new Map([
  ["tab", "\t"],
  ["ptab", "\t"],
  ["br", "\n"],
  ["cr", "\n"],
  ["noBreakHyphen", "-"],
]);

interface Context {
  readonly zip: Zip;
  /** Those of the part that is being read. */
  readonly links: readonly Link[];
  readonly styles: ReadonlyMap<string | undefined, Element>;
  readonly count: ReturnType<typeof listCounter>;
  /** Each note's and comment's label, in the order in which the text refers to them. */
  readonly labels: Record<NoteType, Map<string | undefined, string>>;
}

const NOTE_PREFIXES = { footnote: "^", endnote: "^end", comment: "Comment " };
type NoteType = keyof typeof NOTE_PREFIXES;

/** As Markdown, with notes in square brackets for what Markdown cannot say. */
export async function readDocx(bytes: Uint8Array): Promise<Section[]> {
  const zip = await openZip(bytes);
  const { root, links } = mainPart(zip, "word/document.xml", "document");
  const context: Context = {
    zip,
    links,
    styles: byAttribute(all(linkedParts(zip, links, "styles")[0], "style"), "styleId"),
    count: listCounter(linkedParts(zip, links, "numbering")[0]),
    labels: { footnote: new Map(), endnote: new Map(), comment: new Map() },
  };
  const parts = (type: string): [Element, Context][] =>
    links
      .filter((link) => link.type === type && zip.sizeOf(link.target))
      .map(({ target }) => [readXml(zip, target), { ...context, links: linksOf(zip, target) }]);
  const margins = (type: string, title: string): string[] =>
    [...new Set(parts(type).map((part) => oneLine(blocks(...part))))].flatMap((text) =>
      text ? `[${title}: ${text}]` : [],
    );
  const notes = (type: NoteType): string[] =>
    parts(`${type}s`).flatMap(([list, own]) =>
      list.children.flatMap((note) => {
        const text = oneLine(blocks(note, own));
        return text ? `${labelOf(type, note, own)}${by(note)}: ${text}` : [];
      }),
    );
  const body = blocks(root, context) || "[This document has no text.]";
  const after = [notes("footnote"), notes("endnote"), notes("comment"), margins("footer", "Footer")].flat();
  return [{ text: [...margins("header", "Header"), body, ...after].join("\n\n") }];
}

function labelOf(type: NoteType, element: Element, { labels }: Context): string {
  const id = attribute(element, "id");
  const label = labels[type].get(id) ?? `[${NOTE_PREFIXES[type]}${labels[type].size + 1}]`;
  labels[type].set(id, label);
  return label;
}

const by = (element: Element): string => (attribute(element, "author") ? ` by ${attribute(element, "author")}` : "");

function blocks(parent: Element, context: Context): string {
  const texts = parent.children.map((element) => {
    if (element.name === "p") return paragraph(element, context);
    if (element.name === "tbl") return table(all(element, "tr").map((row) => cellsOf(row, context)));
    return element.name === "altChunk" ? "[Embedded document, not shown]" : blocks(element, context);
  });
  return texts.filter(Boolean).join("\n\n");
}

function cellsOf(row: Element, context: Context): string[] {
  const repeat = (text: string, times: number): string[] =>
    Array.from({ length: Math.min(times, MAX_SPAN) }, () => text);
  const cells = all(row, "tc").flatMap((cell) => {
    const continues = (name: string): boolean =>
      !!child(cell, "tcPr", name) && setting(cell, "tcPr", name) !== "restart";
    const text = blocks(cell, context) || (continues("vMerge") ? MERGED_ABOVE : continues("hMerge") ? MERGED_LEFT : "");
    return [text, ...repeat(MERGED_LEFT, Number(setting(cell, "tcPr", "gridSpan")) - 1)];
  });
  return [...repeat("", Number(setting(row, "trPr", "gridBefore"))), ...cells];
}

function paragraph(element: Element, context: Context): string {
  // The paragraph, then its style, then the styles that this is based on.
  const chain = [element];
  let style = context.styles.get(setting(element, "pPr", "pStyle") ?? "");
  for (; style && !chain.includes(style); style = context.styles.get(setting(style, "basedOn") ?? ""))
    chain.push(style);
  const inherited = (...path: string[]): string | undefined =>
    chain.map((each) => setting(each, ...path)).find((value) => value !== undefined);

  const list = inherited("pPr", "numPr", "numId");
  const depth = Math.max(0, Math.min(Number(inherited("pPr", "numPr", "ilvl")) || 0, MAX_DEPTH));
  const isDeleted = !!child(element, "pPr", "rPr", "del");
  const label = list && !isDeleted ? context.count(list, depth) : "";
  const text = inline(element, context).trim();
  if (!text) return "";
  const name = inherited("name") ?? setting(element, "pPr", "pStyle") ?? "";
  const outline = Number(inherited("pPr", "outlineLvl") ?? 9) + 1;
  const level = /^title$/i.test(name) ? 1 : Number(/^heading ?(\d)$/i.exec(name)?.[1] ?? outline);
  const labelled = label ? `${label} ${text}` : text;
  if (level > 0 && level < 10) return `${"#".repeat(Math.min(level, 6))} ${labelled}`;
  return label ? "  ".repeat(depth) + labelled : text;
}

function inline(element: Element, context: Context): string {
  const inner = (): string => element.children.reduce((text, each) => text + inline(each, context), "");
  const noted = (title: string, text = inner()): string => (text.trim() ? `[${title}: ${text}]` : text);
  switch (element.name) {
    case "t":
    case "delText":
      return element.text;
    case "pPr":
    case "rPr":
      return "";
    case "r":
      return styled(element, inner());
    case "ins":
    case "moveTo":
      return noted(`Inserted${by(element)}`);
    case "del":
    case "moveFrom":
      return noted(`Deleted${by(element)}`);
    case "footnoteReference":
    case "endnoteReference":
    case "commentReference":
      return labelOf(element.name.replace("Reference", "") as NoteType, element, context);
    case "hyperlink": {
      const address = linkFrom(element, context.links)?.target;
      return address ? `[${inner()}](${address})` : inner();
    }
    case "oMath":
      return noted("Equation", equation(element));
    case "txbxContent":
      return noted("Text box", oneLine(blocks(element, context)));
    case "drawing":
    case "pict":
      return graphicNote(element, context.zip, context.links) ?? (inner() || pictureNote(all(element, "docPr")[0]));
    case "object":
      return "[Embedded object, not shown]";
    case "rt":
      return `(${inner()})`;
    case "sym":
      return `[Symbol ${attribute(element, "char")} of ${attribute(element, "font")}]`;
    case "checkBox":
      return (child(element, "checked") ? isSet(element, "checked") : isSet(element, "default")) ? "☒" : "☐";
    default:
      return CHARACTERS.get(element.name) ?? inner();
  }
}

const isSet = (element: Element, ...path: string[]): boolean =>
  !!child(element, ...path) && !/^(0|false|off)$/.test(setting(element, ...path) ?? "");

/** Only the formatting that changes what the text says. */
function styled(run: Element, text: string): string {
  if (!text.trim() || text.startsWith("[")) return text;
  if (isSet(run, "rPr", "vanish")) return `[Hidden: ${text}]`;
  if (isSet(run, "rPr", "strike") || isSet(run, "rPr", "dstrike")) return `~~${text}~~`;
  const position = setting(run, "rPr", "vertAlign");
  // In half points. A smaller shift only lines text up.
  const rise = Number(setting(run, "rPr", "position"));
  if (position === "superscript" || rise >= 3) return `^(${text})`;
  return position === "subscript" || rise <= -2 ? `_(${text})` : text;
}
