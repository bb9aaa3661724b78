// The parts of a line that hold no other Markdown: escapes, code, maths, addresses and breaks.
import { decodeEntities } from "./entities.js";
import { readMaths } from "./tex.js";
import type { Inline } from "./tree.js";

export interface Atom {
  readonly node: Inline;
  /** How much of the text it takes. */
  readonly length: number;
}

/** The expression must be sticky. */
export function matchAt(expression: RegExp, text: string, at: number): RegExpExecArray | null {
  expression.lastIndex = at;
  return expression.exec(text);
}

const BREAK = /(?: {2,}|\\)\n|<br ?\/?>\n?/iy;
const ESCAPE = /\\([!-/:-@[-`{-~])/y;
const ENTITY = /&#?\w{1,8};/y;
const FOOTNOTE = /\[\^(\d+)\]/y;
const ANGLED_ADDRESS = /<((?:https?:\/\/|mailto:)[^\s<>]+|[\w.+-]+@[\w.-]+)>/iy;
const BARE_ADDRESS =
  /(?:https?:\/\/|www\.)[\p{L}\d][^\s<>[\]`—“”…»\u3000-\u303f\uff00-\uffef]*|[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+/uy;
/** The beginning of one of the above, at the end of the text. */
const UNFINISHED =
  /(?:\\(?:b[a-z]{0,4}(?:\{[a-zA-Z*]*)?)?|&#?\w{0,8}|<(?:b|br ?\/?|h|ht|htt|https?(?::[^\s<>]*)?)?|\[\^\d*|(?<!\S)!)$/y;

export function readAtom(text: string, at: number, isGrowing: boolean): Atom | undefined {
  const first = text[at];
  if (first === "`") return readCode(text, at, isGrowing);
  const maths = first === "$" || first === "\\" ? readMaths(text, at, isGrowing) : undefined;
  if (maths) return { node: maths, length: maths.source.length };
  if (isGrowing && matchAt(UNFINISHED, text, at)) return { node: "", length: text.length - at };

  const read = (expression: RegExp, toNode: (content: string) => Inline): Atom | undefined => {
    const match = matchAt(expression, text, at);
    return match ? { node: toNode(match[1] ?? match[0]), length: match[0].length } : undefined;
  };
  return (
    read(BREAK, () => ({ kind: "br" })) ??
    read(ESCAPE, (character) => character) ??
    read(ENTITY, decodeEntities) ??
    read(FOOTNOTE, (number) => ({ kind: "sup", text: number })) ??
    read(ANGLED_ADDRESS, linkTo) ??
    readBareAddress(text, at)
  );
}

function readCode(text: string, at: number, isGrowing: boolean): Atom {
  const ticks = matchAt(/`+/y, text, at)?.[0] ?? "`";
  const start = at + ticks.length;
  const runs = /`+/g;
  let closer = matchAt(runs, text, start);
  while (closer && closer[0] !== ticks) closer = runs.exec(text);
  if (closer) {
    const code = text.slice(start, closer.index).replaceAll("\n", " ");
    const isPadded = code.startsWith(" ") && code.endsWith(" ") && code.trim();
    return { node: { kind: "code", text: isPadded ? code.slice(1, -1) : code }, length: runs.lastIndex - at };
  }
  if (!isGrowing) return { node: ticks, length: ticks.length };
  const code = text
    .slice(start)
    .replace(/`{1,3}$/, "")
    .trim();
  return { node: code && { kind: "code", text: code }, length: text.length - at };
}

function readBareAddress(text: string, at: number): Atom | undefined {
  // Not inside a word, and not as the value of an HTML attribute.
  const address = /(?:\w|=["'])$/.test(text.slice(Math.max(at - 2, 0), at))
    ? undefined
    : matchAt(BARE_ADDRESS, text, at)?.[0];
  if (!address) return undefined;
  // The sentence's punctuation is no part of it, nor is a bracket that it did not open.
  let strayBrackets = address.split(")").length - address.split("(").length;
  let length = address.length;
  for (; /[?!.,:;*_~'")]/.test(address.charAt(length - 1)); length--) {
    if (address[length - 1] === ")" && strayBrackets-- <= 0) break;
  }
  return { node: linkTo(address.slice(0, length)), length };
}

function linkTo(address: string): Inline {
  const scheme = address.startsWith("www.") ? "http://" : "mailto:";
  return {
    kind: "link",
    href: address.includes(":") && !address.startsWith("www.") ? address : scheme + address,
    children: [address],
  };
}
