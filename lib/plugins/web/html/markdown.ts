import { formulaOf } from "./maths.js";
import { standInFor } from "./stand-ins.js";
import { toTable } from "./table.js";
import { type Element, findAll, textIn } from "./tree.js";
import { Writer } from "./writer.js";

const PARAGRAPH =
  /^(p|div|section|article|main|header|footer|aside|nav|address|center|details|dl|fieldset|figure|form)$/;
const LINE = /^(br|dt|tr|td|th|caption|figcaption|legend|summary|textarea)$/;
const MARKS = new Map(Object.entries({ b: "**", strong: "**", i: "*", em: "*" }));
const STRUCK = "~~";
/** A longer link or emphasis is a wrapper around content, or a tag that was never closed. */
const MAX_INLINE_SIZE = 500;
/** Each link repeats the page's address, so without a limit a small page could ask for gigabytes. */
const MAX_LINK_CHARACTERS = 4_000_000;

/** Text is not escaped, since a model reads `snake_case` and `a[0]` better without backslashes. */
export function toMarkdown(root: Element, base: string): string {
  let out = new Writer();
  const openMarks = new Set<string>();
  let listDepth = 0;
  let linkCharacters = 0;
  /** In a link, a heading or a cell, where a line break would end the Markdown around it. */
  let isInline = false;

  function write(node: Element | string, next?: Element | string): void {
    if (typeof node === "string") out.words(node);
    else if (!writeInWords(node) && !writeInline(node, next)) writeBlock(node);
  }

  function writeInWords(element: Element): boolean {
    const formula = formulaOf(element);
    if (formula !== undefined) {
      out.words(formula);
      return true;
    }
    const standIn = standInFor(element);
    if (standIn?.text) {
      const source = absolute(standIn.source);
      out.between("[", source ? `](${source})` : "]", () => out.words(standIn.text));
    }
    return !!standIn;
  }

  function writeImage({ attributes }: Element): void {
    const { alt, title, src, width } = attributes;
    const label = (alt || attributes["aria-label"] || title)?.trim();
    // An empty `alt` marks a decoration, and one pixel a tracker.
    if (!label && (alt !== undefined || /^[01]$/.test(width ?? ""))) return;
    const source = absolute(src) ?? absolute(attributes["data-src"]);
    if (source) out.between("![", `](${source})`, () => out.words(label || "No description"));
    else out.words(label ? `[Image: ${label}]` : "[Image]");
  }

  /** Brackets show where it ends, unless that is plain. */
  function writeScript(element: Element, next: Element | string = ""): void {
    const isShort = element.size < 20;
    const text = isShort ? element.children.map(textIn).join("") : "";
    const runsOn = typeof next !== "string" || /^([\p{L}\p{N}]|[.,]\d)/u.test(next);
    const isPlain = /^\[.*\]$/.test(text) || (/^[\p{L}\p{N}]+$/u.test(text) && !runsOn);
    const sign = element.name === "sup" ? "^" : "_";
    out.between(isPlain ? sign : `${sign}(`, isPlain ? "" : ")", () => writeChildren(element));
  }

  function writeInline(element: Element, next?: Element | string): boolean {
    const { name, attributes, size } = element;
    const isStruck = /^(s|del|strike)$/.test(name) || (name === "span" && attributes.style?.includes("line-through"));
    const mark = isStruck ? STRUCK : MARKS.get(name);
    const children = (): void => writeChildren(element);
    const href = name === "a" && absolute(attributes.href);
    if (name === "img") writeImage(element);
    else if ((name === "code" || name === "kbd") && !findAll(element, isPre).length) writeCode(textIn(element));
    else if (name === "sup" || name === "sub") writeScript(element, next);
    else if (name === "rt") out.between("(", ")", children);
    else if (name === "q") out.between("“", "”", children);
    else if (name === "abbr" && attributes.title)
      out.between("", ` (${attributes.title.replace(/\s+/g, " ")})`, children);
    else if (size > MAX_INLINE_SIZE && !isStruck) return false;
    else if (name === "button") out.between("[Button: ", "]", () => onOneLine(element));
    else if (href) out.between("[", `](${href})`, () => writeLinkText(element));
    else if (mark && !openMarks.has(mark)) {
      openMarks.add(mark);
      out.between(mark, mark, children);
      openMarks.delete(mark);
    } else return false;
    return true;
  }

  function writeBlock(element: Element): void {
    const { name } = element;
    const paragraph = (writeContent: () => void, breaks: 1 | 2 = 2): void => {
      const separate = (): void => (isInline ? out.words(" ") : out.break(breaks));
      separate();
      writeContent();
      separate();
    };
    const children = (): void => writeChildren(element);

    if (PARAGRAPH.test(name)) paragraph(children, listDepth && name === "div" ? 1 : 2);
    else if (LINE.test(name)) paragraph(children, 1);
    else if (!/^(h[1-6r]|[ou]l|li|dd|blockquote|pre|table)$/.test(name)) children();
    else if (isInline) paragraph(children);
    else if (name === "ul" || name === "ol") paragraph(() => writeList(element), listDepth ? 1 : 2);
    else if (name === "li") out.indented("- ", "  ", children);
    else if (name === "dd") out.indented(": ", "  ", children);
    else if (name === "blockquote") paragraph(() => out.indented("> ", "> ", children));
    else if (name === "pre") paragraph(() => out.verbatim(toCodeBlock(element)));
    else if (name === "table") paragraph(() => writeTable(element));
    else if (name === "hr") paragraph(() => out.verbatim("---"));
    else paragraph(() => out.between(`${"#".repeat(Number(name[1]))} `, "", () => onOneLine(element)));
  }

  function writeChildren({ children }: Element): void {
    for (const [index, child] of children.entries()) write(child, children[index + 1]);
  }

  function writeLinkText(link: Element): void {
    const { length } = out.text;
    onOneLine(link);
    if (out.text.length === length) out.words(link.attributes["aria-label"] ?? link.attributes.title ?? "");
  }

  function onOneLine(element: Element): void {
    const wasInline = isInline;
    isInline = true;
    writeChildren(element);
    isInline = wasInline;
  }

  function writeList({ name, attributes, children }: Element): void {
    const step = attributes.reversed === undefined ? 1 : -1;
    const count = children.filter((child) => typeof child !== "string" && child.name === "li").length;
    let number = integerOf(attributes.start) ?? (step > 0 ? 1 : count);
    listDepth++;
    for (const child of children) {
      if (name === "ol" && typeof child !== "string" && child.name === "li") {
        number = integerOf(child.attributes.value) ?? number;
        const marker = `${number}. `;
        number += step;
        out.indented(marker, " ".repeat(marker.length), () => writeChildren(child));
      } else write(child);
    }
    listDepth--;
  }

  function writeTable(table: Element): void {
    const page = out;
    const text = toTable(table, (cell) => {
      out = new Writer();
      onOneLine(cell);
      return out.text;
    });
    out = page;
    if (text) out.verbatim(text);
    else writeChildren(table);
  }

  function writeCode(code: string): void {
    const fence = fenceFor(code, 1);
    const padding = fence.length > 1 ? " " : "";
    out.between(fence + padding, padding + fence, () => out.words(code));
  }

  /** A link within the page, or to anything but the web or mail, is only its text. */
  function absolute(target: string | undefined): string | undefined {
    if (!target || target.startsWith("#") || target.startsWith("data:")) return undefined;
    linkCharacters += base.length + target.length;
    if (linkCharacters > MAX_LINK_CHARACTERS || !URL.canParse(target, base)) return undefined;
    const { href } = new URL(target, base);
    return /^(https?|mailto):/.test(href) ? href.replaceAll("(", "%28").replaceAll(")", "%29") : undefined;
  }

  write(root);
  return out.text;
}

const integerOf = (text = ""): number | undefined => (/^-?\d{1,9}$/.test(text) ? Number(text) : undefined);
const isPre = ({ name }: Element): boolean => name === "pre";

function toCodeBlock(pre: Element): string {
  const code = textIn(pre).replace(/^\n/, "").trimEnd();
  const classes = [pre, ...findAll(pre, ({ name }) => name === "code")].map(({ attributes }) => attributes.class);
  const language = /\blang(?:uage)?-([\w+#-]+)/.exec(classes.join(" "))?.[1] ?? "";
  const fence = fenceFor(code, 3);
  return `${fence}${language}\n${code}\n${fence}`;
}

/** More backticks than any run in `code`. */
const fenceFor = (code: string, least: number): string =>
  "`".repeat((code.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), least));
