// Tells maths from prices, shell variables and escaped brackets.
import type { InlineMaths } from "./tree.js";

const ENVIRONMENT = /^\\begin\{((?:equation|align|alignat|aligned|gather|multline|cases|array|[pbBvV]?matrix)\*?)\}/;
const TEX_MARK = /[\\^_=]/;
const WORD = /(?:^|\s)\p{L}{3,}[\s.,]|[\u3000-\u9fff]/u;
const SHELL_VARIABLE = /^(?:[A-Z_]{3}|\{\w+[}:]|\([a-z]{2})/;
/** What follows a `$` that starts another price or variable. An ending as in "$n$th" is not that. */
const PRICE_OR_NAME = /^(?!(?:th|st|nd|rd|s)\b)[\w{$]/;
const MAX_INLINE_LENGTH = 1000;

const isProse = (text: string): boolean => !TEX_MARK.test(text) && WORD.test(text);

/** The delimiters of the display maths that a text starts with. */
export function displayOpenerOf(text: string): { opener: string; closer: string } | undefined {
  const [opener, name] = ENVIRONMENT.exec(text) ?? [];
  if (opener) return { opener, closer: `\\end{${name}}` };
  if (!/^(?:\$\$(?!\$)|\\\[)/.test(text) || isProse(text.slice(2, 80).split(/\$\$|\\\]/)[0] ?? "")) return undefined;
  return { opener: text.slice(0, 2), closer: text.startsWith("$") ? "$$" : "\\]" };
}

/** An environment's delimiters are TeX themselves, and others are not. */
export const texOf = (source: string): string => (source.startsWith("\\begin") ? source : source.slice(2, -2));

/** Reads the maths at `start`. If the text `isGrowing`, what may yet become maths takes the rest of it. */
export function readMaths(text: string, start: number, isGrowing: boolean): InlineMaths | undefined {
  const ahead = text.slice(start, start + MAX_INLINE_LENGTH);
  const unfinished: InlineMaths | undefined =
    isGrowing && ahead.length < MAX_INLINE_LENGTH ? { kind: "maths", source: ahead } : undefined;
  const display = displayOpenerOf(ahead);
  const closer = ahead.startsWith("\\(") ? "\\)" : display?.closer;
  if (!closer) {
    const isOpener = /^\$(?!\$)/.test(ahead) && !/[A-Za-z\d]/.test(text[start - 1] ?? "");
    return isOpener ? readDollars(ahead, unfinished) : undefined;
  }
  const end = ahead.indexOf(closer, 2);
  if (end < 0) return unfinished;
  const source = ahead.slice(0, end + closer.length);
  const isEscapedBrackets = /^\\\[\w+\\\]$/.test(source) && !source.includes("_");
  const isPrices = closer === "$$" && ahead[source.length] === "$"; // "$$ to $$$"
  return isEscapedBrackets || isPrices
    ? undefined
    : { kind: "maths", source, tex: texOf(source), isDisplay: !!display };
}

function readDollars(ahead: string, unfinished: InlineMaths | undefined): InlineMaths | undefined {
  const [source = "", tex = "", closer] = /^\$((?:\\.?|[^$\\`\n])*)(\$?)/.exec(ahead) ?? [];
  const after = ahead.slice(source.length);
  if (!closer) return after || isProse(tex) || SHELL_VARIABLE.test(tex) ? undefined : unfinished;
  const isPadded = tex.startsWith(" ");
  if (isPadded !== tex.endsWith(" ") || (isPadded && !TEX_MARK.test(tex) && !/^ [a-zA-Z] $/.test(tex)))
    return undefined;
  if (/[/:(]$/.test(tex) || (/^\d/.test(tex) && /\s[a-z]{2,}\s/.test(tex) && !TEX_MARK.test(tex))) return undefined;
  if (unfinished && /^(?:[tsnr])?$/.test(after)) return unfinished; // What comes next decides.
  return PRICE_OR_NAME.test(after) ? undefined : { kind: "maths", source, tex };
}
