import { Parser } from "htmlparser2";

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: (Element | string)[];
  /** The characters of text inside, and how many of them are in links. */
  size: number;
  linked: number;
}

/** The parser slows down with each level, and walking the tree takes stack. Real pages have a few dozen levels. */
const MAX_DEPTH = 256;
const NEVER_SHOWN = /^(script|style|template|rp|datalist)$/;
const RAW_TEXT = /^(script|style)$/;

/** Which open elements a tag ends. The parser knows this only for the innermost, and so misreads `<li><p>a<li>`. */
const ENDS = new Map<string, readonly string[]>([
  ["li", ["li"]],
  ...["dt", "dd"].map((name) => [name, ["dt", "dd"]] as const),
  ...["td", "th"].map((name) => [name, ["td", "th"]] as const),
  ["tr", ["tr", "caption"]],
  ...["thead", "tbody", "tfoot"].map((name) => [name, ["thead", "tbody", "tfoot", "tr", "caption"]] as const),
]);

/** Parses with no DOM, so it is the same in a page, a worker and Node, and can neither run nor load anything. */
export function parseHtml(html: string): Element {
  const root = elementOf("", {});
  const open = [root];
  const closeFrom = (depth: number): void => {
    while (depth > 0 && open.length > depth) adopt(open.pop() as Element, open.at(-1) as Element);
  };

  // Past the limit, a new parser takes the rest, as if the inner half of the open elements had been closed.
  for (let rest = html; rest; ) {
    const text = rest;
    rest = "";
    const openToParser: Element[] = [];
    const parser: Parser = new Parser({
      onopentag(name, attributes) {
        const element = elementOf(name, attributes);
        closeFrom(depthEndedBy(name, open));
        const depth = Math.max(open.push(element), openToParser.push(element));
        if (depth <= MAX_DEPTH + (RAW_TEXT.test(name) ? 1 : 0)) return;
        rest = text.slice(parser.endIndex + 1);
        parser.pause();
      },
      ontext(words) {
        const element = open.at(-1) as Element;
        element.children.push(words);
        element.size += words.trim().length;
      },
      onclosetag: () => closeFrom(open.lastIndexOf(openToParser.pop() ?? root)),
    });
    parser.end(text);
    closeFrom(rest ? MAX_DEPTH / 2 : 1);
  }
  return root;
}

/** The place in `open` of the outermost element that this tag ends, or 0. */
function depthEndedBy(tag: string, open: readonly Element[]): number {
  const ends = ENDS.get(tag);
  if (!ends) return 0;
  const boundary = tag.startsWith("t") ? /^table$/ : /^(table|[oud]l|menu)$/;
  const start = open.findLastIndex(({ name }) => boundary.test(name));
  return Math.max(
    open.findIndex(({ name }, depth) => depth > start && ends.includes(name)),
    0,
  );
}

function adopt(element: Element, parent: Element): void {
  if (isHidden(element)) return;
  if (element.name === "a" && element.attributes.href) element.linked = element.size;
  parent.children.push(element);
  if (/^(title|iframe|select|annotation)$/.test(element.name)) return;
  parent.size += element.size;
  parent.linked += element.linked;
}

export const elementsIn = ({ children }: Element): Element[] => children.filter((child) => typeof child !== "string");

/** The outermost elements that pass `test`, in order. */
export function findAll(root: Element, test: (element: Element) => boolean, found: Element[] = []): Element[] {
  for (const child of elementsIn(root)) {
    if (test(child)) found.push(child);
    else findAll(child, test, found);
  }
  return found;
}

export function textIn(node: Element | string): string {
  if (typeof node === "string") return node;
  const text = node.children.reduce<string>((sum, child) => sum + textIn(child), "");
  if (text && (node.name === "sup" || node.name === "sub")) return `${node.name === "sup" ? "^" : "_"}(${text})`;
  return node.name === "br" || (node.name === "div" && !text.endsWith("\n")) ? `${text}\n` : text;
}

export const hasClass = ({ attributes }: Element, name: string): boolean =>
  !!attributes.class?.includes(name) && attributes.class.split(/\s+/).includes(name);

const elementOf = (name: string, attributes: Element["attributes"]): Element => ({
  name,
  attributes,
  children: [],
  size: 0,
  linked: 0,
});

function isHidden({
  name,
  attributes: { hidden, id = "", style = "", type = "", class: classes = "" },
}: Element): boolean {
  // MathJax and Wikipedia keep a formula's source out of sight.
  if (name === "script" ? type.startsWith("math/") : classes.includes("mwe-math-mathml")) return false;
  // A script would have shown these. React streams a page's content in hidden parts, with ids such as `S:0`.
  if (name === "html" || name === "body" || (name === "div" && id.startsWith("S:"))) return false;
  return NEVER_SHOWN.test(name) || (hidden !== undefined && hidden !== "until-found") || /display: ?none/i.test(style);
}
