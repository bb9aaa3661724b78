// Reads the emphasis and links of one block's text, in one pass with a stack of the marks that are still open.
import { matchAt, readAtom } from "./atoms.js";
import { decodeEntities } from "./entities.js";
import type { Inline } from "./tree.js";

interface Opener {
  /** A bracket, or what is left of a run of `*`, `_` or `~`. */
  marks: string;
  /** Where the marks are among the nodes, as text, and where they end in the source. */
  readonly index: number;
  readonly end: number;
  readonly runLength: number;
  readonly canClose?: boolean;
  /** Whether it is more likely markup than text, as in `*word` but not in `2*3` or `list[0`. */
  readonly isLikely: boolean;
}

interface Scan {
  readonly text: string;
  readonly isGrowing: boolean;
  readonly nodes: Inline[];
  readonly openers: Opener[];
}

/** These two bound both the nesting and the search for an opener. */
const MAX_OPENERS = 24;
const MAX_RUN = 6;
/** A mark that has been open for this many characters does not keep a paragraph in one piece. */
const MAX_SPAN = 1000;

const RUN = /\*+|_+|~+/y;
const PLAIN = /[A-Za-z\d]+|[\u0080-\uffff]+| +|[\s\S]/y;
const DESTINATION =
  /\(\s*(?:<([^<>\n]*)>|((?:\\.|[^\s()\\]|\([^\s()]*\))+))?(?:\s+("[^"]*"|'[^']*'|\([^()]*\)))?\s{0,9}\)/y;
const UNFINISHED_DESTINATION = /(?:\((?:<[^<>\n]*>?|(?:[^\s()]|\([^\s()]*(?:\)|$))*)(?: (?:["'].*)?)?|\[[^[\]]*)?$/y;
const LABEL = /\[([^[\]^]{0,200})\](?!\()/y;
const PUNCTUATION = /[\p{P}\p{S}]/u;
/** Chinese, Japanese and Korean put no space beside emphasis, so their letters count as a boundary. */
const BOUNDARY = /[\s\p{P}\p{S}\u3000-\u9fff\uac00-\ud7af]/u;

export interface Inlines {
  readonly nodes: Inline[];
  /** The last place at which the text can be cut without parting a pair of marks, or 0. */
  readonly cutAt: number;
}

/** If the text `isGrowing`, open marks are read as if they closed at its end, and half-written ones are left out. */
export function readInlines(text: string, isGrowing: boolean): Inlines {
  const scan: Scan = { text, isGrowing, nodes: [], openers: [] };
  let wordEnd = 0;
  let sentenceEnd = 0;
  for (let at = 0; at < text.length; ) {
    at += readNext(scan, at);
    const opener = scan.openers.at(-1);
    if (at < text.length && /[\s。]/.test(text.charAt(at - 1)) && (!opener || at - opener.end > MAX_SPAN)) {
      wordEnd = at;
      if (/[.!?] |[\n。]$/.test(text.slice(Math.max(0, at - 2), at))) sentenceEnd = at;
    }
  }
  if (isGrowing) closeAll(scan);
  return { nodes: joinText(scan.nodes), cutAt: sentenceEnd > wordEnd / 2 ? sentenceEnd : wordEnd };
}

/** Gives the number of characters that it took. */
function readNext(scan: Scan, at: number): number {
  const { text, nodes } = scan;
  const run = matchAt(RUN, text, at)?.[0];
  if (run) {
    readRun(scan, run, at);
    return run.length;
  }
  const atom = readAtom(text, at, scan.isGrowing);
  if (atom) {
    nodes.push(atom.node);
    return atom.length;
  }
  if (text[at] === "]") return closeBracket(scan, at);
  const plain = text.startsWith("![", at) ? "![" : (matchAt(PLAIN, text, at)?.[0] ?? " ");
  if (plain.endsWith("[")) {
    const isLikely = plain === "![" || !/[\w\]]/.test(text[at - 1] ?? "");
    open(scan, { marks: plain, end: at + plain.length, runLength: 0, isLikely });
  } else nodes.push(plain);
  return plain.length;
}

function open({ nodes, openers }: Scan, opener: Omit<Opener, "index">): void {
  if (openers.push({ ...opener, index: nodes.length }) > MAX_OPENERS) openers.shift();
  nodes.push(opener.marks);
}

const isBracket = (opener: Opener): boolean => opener.marks.endsWith("[");

/** Follows CommonMark's rules for which runs open and which close. */
function readRun(scan: Scan, run: string, at: number): void {
  const { text, nodes, openers } = scan;
  const end = at + run.length;
  if (scan.isGrowing && end === text.length && run.length <= MAX_RUN) return;
  const before = text[at - 1] ?? " ";
  const after = text[end] ?? " ";
  const startsWord = /\S/.test(after) && (!PUNCTUATION.test(after) || BOUNDARY.test(before));
  const endsLabel = run === "**" && /[:.!?)：。）]/.test(before); // "**Title:**text", which CommonMark leaves as text.
  const endsWord = /\S/.test(before) && (!PUNCTUATION.test(before) || BOUNDARY.test(after) || endsLabel);
  const isMarkup = run[0] === "~" ? run.length === 2 : run.length <= MAX_RUN;
  const canOpen = isMarkup && startsWord && (run[0] !== "_" || !endsWord || PUNCTUATION.test(before));
  const canClose = isMarkup && endsWord && (run[0] !== "_" || !startsWord || PUNCTUATION.test(after));

  const pairsWith = (opener: Opener): boolean =>
    opener.marks[0] === run[0] &&
    !((canOpen || opener.canClose) && (opener.runLength + run.length) % 3 === 0 && run.length % 3 !== 0);
  let marks = run;
  while (canClose && marks) {
    const opener = openers.findLast(pairsWith);
    if (!opener) break;
    marks = marks.slice(emphasize(scan, opener, marks.length));
  }
  if (!marks) return;
  const isLikely = run.length > 1 || (!/\w/.test(before) && !/[.,/)]/.test(after));
  if (canOpen) open(scan, { marks, end, runLength: run.length, canClose, isLikely });
  else nodes.push(marks);
}

/** Wraps all that follows the opener. Gives the number of marks that this used. */
function emphasize({ nodes, openers }: Scan, opener: Opener, available: number): number {
  const used = Math.min(2, available, opener.marks.length);
  const kind = opener.marks === "~~" ? "del" : used === 2 ? "strong" : "em";
  opener.marks = opener.marks.slice(used);
  openers.length = openers.indexOf(opener) + (opener.marks ? 1 : 0);
  const children = joinText(nodes.splice(opener.index + 1));
  nodes[opener.index] = opener.marks;
  nodes.push({ kind, children });
  return used;
}

function closeBracket({ text, isGrowing, nodes, openers }: Scan, at: number): number {
  const opener = openers.findLast(isBracket);
  if (!opener) {
    nodes.push("]");
    return 1;
  }
  const destination = matchAt(DESTINATION, text, at + 1);
  const mayBeLink = isGrowing && !destination && (opener.isLikely || text[at + 1] === "(");
  if (mayBeLink && matchAt(UNFINISHED_DESTINATION, text, at + 1)) return text.length - at;

  openers.length = openers.indexOf(opener);
  const children = joinText(nodes.splice(opener.index).slice(1));
  const isImage = opener.marks === "![";
  if (destination) {
    const href = addressOf(destination[1] ?? destination[2] ?? "");
    nodes.push({ kind: "link", isImage, href, title: destination[3]?.slice(1, -1), children });
    return 1 + destination[0].length;
  }
  const [suffix = "", label] = (opener.isLikely && matchAt(LABEL, text, at + 1)) || [];
  nodes.push({ kind: "reference", isImage, label: label || text.slice(opener.end, at), suffix, children });
  return 1 + suffix.length;
}

export const addressOf = (written: string): string => decodeEntities(written.replace(/\\([!-/:-@[-`{-~])/g, "$1"));

function closeAll(scan: Scan): void {
  const { nodes, openers } = scan;
  for (let opener = openers.at(-1); opener; opener = openers.at(-1)) {
    if (opener.isLikely && !isBracket(opener)) {
      emphasize(scan, opener, 2);
      continue;
    }
    openers.pop();
    if (opener.marks === "![") nodes.length = opener.index;
    else if (opener.isLikely) nodes[opener.index] = "";
  }
}

function joinText(nodes: readonly Inline[]): Inline[] {
  const joined: Inline[] = [];
  for (const node of nodes) {
    const last = joined.at(-1);
    if (typeof node === "string" && typeof last === "string") joined[joined.length - 1] = last + node;
    else if (node) joined.push(node);
  }
  return joined;
}
