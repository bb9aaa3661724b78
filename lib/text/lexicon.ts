import { type Dialect, type Quote, RESULT_TAGS, type Tags, type ToolParser } from "./parser.js";
import { Markers } from "./tape.js";

export type Syntax = Pick<ToolParser, "tags" | "resultTags" | "dialect">;

export const JSON_QUOTE: Quote = { open: '"', close: '"', escapes: true };
export const FENCES = ["```", "```json", "```xml", "```tool_code"];

/** A syntax's markers, ready for each state of the scanner. */
export interface Lexicon {
  /** From each start tag to its end tag. */
  readonly calls: ReadonlyMap<string, string>;
  readonly ends: readonly string[];
  readonly thinkStarts: readonly string[];
  readonly thinkEnds: readonly string[];
  readonly resultStart: string;
  readonly quotes: ReadonlyMap<string, Quote & { readonly markers: Markers }>;
  readonly bare: Dialect["bare"];
  /** The syntax is a user's own, so nothing is known of what a block holds. */
  readonly isCustom: boolean;
  /** Every start and end tag. */
  readonly tags: readonly string[];
  readonly inText: Markers;
  readonly inBlock: Markers;
}

const lexicons = new WeakMap<Syntax, Lexicon>();

export function lexiconOf(syntax: Syntax): Lexicon {
  const lexicon = lexicons.get(syntax) ?? build(syntax);
  lexicons.set(syntax, lexicon);
  return lexicon;
}

function build({ tags: own, resultTags: [resultStart] = RESULT_TAGS, dialect }: Syntax): Lexicon {
  const { otherTags = [], thinkTags = [], quotes = [JSON_QUOTE], inner = [], bare } = dialect ?? {};
  const calls = new Map([...otherTags, own]);
  const thoughts: Tags[] = [["<think>", "</think>"], ...thinkTags];
  const ends = [...calls.values()].filter(Boolean);
  const tags = [...calls.keys(), ...ends, ...thoughts.flat()];
  const inString = ({ close, escapes }: Quote) => new Markers([close, ...ends, escapes ? "\\" : ""]);
  return {
    calls,
    ends,
    thinkStarts: thoughts.map(([start]) => start),
    thinkEnds: thoughts.map(([, end]) => end),
    resultStart,
    quotes: new Map(quotes.map((quote) => [quote.open, { ...quote, markers: inString(quote) }])),
    bare,
    isCustom: !dialect,
    tags,
    // A tag alone in backticks is a mention. As the longer marker it wins, and it means nothing.
    inText: new Markers([
      ...tags,
      ...tags.map((tag) => `\`${tag}\``),
      ...FENCES,
      resultStart,
      ...(bare ? [...bare.openers, ";"] : []),
    ]),
    inBlock: new Markers([...tags, ...inner, ...quotes.map(({ open }) => open), ..."{}[]()"]),
  };
}
