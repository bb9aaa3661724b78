// xgrammar is given a vocabulary of single bytes. With the model's own, it works out a mask for every state of the
// grammar ahead of time, which takes seconds for one string with a length limit.
import type { CompiledGrammar, GrammarCompiler } from "@mlc-ai/web-xgrammar";
import { loadXgrammar, type Xgrammar } from "./packages.js";
import { type Bytes, toArray } from "./vocabulary.js";

/** Follows a text through a grammar. */
export interface Matcher {
  /** Whether the text may go on with `bytes`. */
  allows(bytes: Bytes): boolean;
  /** Goes on with bytes that it allows. */
  accept(bytes: Bytes): void;
  /** Whether the text may end here. */
  isComplete(): boolean;
  reset(): void;
  dispose(): void;
}

const END = 256;
const GRAMMARS_KEPT = 8;

let toolkit: Promise<[Xgrammar, GrammarCompiler]> | undefined;
const compiled = new Map<string, CompiledGrammar | undefined>();

async function createToolkit(): Promise<[Xgrammar, GrammarCompiler]> {
  const xgrammar = await loadXgrammar();
  const bytes = Array.from({ length: END }, (_, byte) => `<0x${byte.toString(16).toUpperCase().padStart(2, "0")}>`);
  const info = await xgrammar.TokenizerInfo.createTokenizerInfo(
    [...bytes, "<end>"],
    "byte_fallback",
    false,
    END + 1,
    END,
  );
  return [xgrammar, await xgrammar.GrammarCompiler.createGrammarCompiler(info, false)];
}

/** Resolves to `undefined` if xgrammar refuses the grammar. */
export async function createMatcher(ebnf: string): Promise<Matcher | undefined> {
  toolkit ??= createToolkit();
  const [{ GrammarMatcher }, compiler] = await toolkit;
  const grammar = compiled.has(ebnf) ? compiled.get(ebnf) : await compiler.compileGrammar(ebnf).catch(() => undefined);
  compiled.delete(ebnf);
  compiled.set(ebnf, grammar);
  for (const [oldest, unused] of compiled) {
    if (compiled.size <= GRAMMARS_KEPT) break;
    compiled.delete(oldest);
    unused?.dispose();
  }
  if (!grammar) return undefined;

  const matcher = await GrammarMatcher.createGrammarMatcher(grammar);
  /** Whether each byte may come next, once it has been asked. Most tokens are ruled out by their first. */
  let firsts: boolean[] = [];
  /** The last character so far, which may be unfinished. */
  let tail: Bytes = "";

  function probe(tokens: ArrayLike<number>): boolean {
    let count = 0;
    while (count < tokens.length && matcher.acceptToken(tokens[count] as number)) count++;
    if (count) matcher.rollBack(count);
    return count === tokens.length;
  }

  return {
    allows(bytes) {
      const first = bytes.charCodeAt(0);
      firsts[first] ??= probe([first]);
      return firsts[first] && startsUtf8(tail + bytes) && probe(toArray(bytes));
    },
    accept(bytes) {
      for (const byte of toArray(bytes)) matcher.acceptToken(byte);
      firsts = [];
      tail = /[\xc0-\xff][\x80-\xbf]*$/.exec(tail + bytes)?.[0] ?? "";
    },
    isComplete: () => probe([END]),
    reset() {
      matcher.reset();
      firsts = [];
      tail = "";
    },
    dispose: () => matcher.dispose(),
  };
}

/** xgrammar takes overlong forms and surrogates for one character, but they decode to several. */
function startsUtf8(bytes: Bytes): boolean {
  return !/[\xc0\xc1\xf5-\xff]|\xe0[\x80-\x9f]|\xed[\xa0-\xbf]|\xf0[\x80-\x8f]|\xf4[\x90-\xbf]/.test(bytes);
}
