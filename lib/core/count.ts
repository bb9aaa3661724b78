import { counterOf, measure, sizeOf, sizes } from "./budget.js";
import { head } from "./clip.js";
import type { Tokenizer } from "./engine.js";
import { AgentError } from "./errors.js";
import type { Message } from "./message.js";
import type { Scope } from "./scope.js";

/** Byte-pair encoding takes quadratic time on a long run without spaces, so text is counted in pieces. */
const PIECE_LENGTH = 2000;

let cl100k: Tokenizer | undefined;

async function loadCl100k(): Promise<Tokenizer> {
  const { countTokens } = await import("gpt-tokenizer/encoding/cl100k_base").catch((cause: unknown) => {
    const advice = "Check the connection and that gpt-tokenizer is installed, or pass a `tokenizer`.";
    throw new AgentError("missing_dependency", `The tokenizer did not load. ${advice}`, { cause });
  });
  // With nothing disallowed, text such as <|endoftext|> counts as plain text and does not throw.
  const asPlainText = { disallowedSpecial: new Set<string>() };
  return (text) => {
    let tokens = 0;
    for (let rest = text; rest; ) {
      let piece = head(rest, PIECE_LENGTH);
      const space = piece.lastIndexOf(" ");
      if (piece.length < rest.length && space > 0) piece = piece.slice(0, space);
      tokens += countTokens(piece, asPlainText);
      rest = rest.slice(piece.length);
    }
    return tokens;
  };
}

/** The exact size of a message, counted once for each tokenizer in turn. */
export async function count(scope: Scope, message: Message): Promise<number> {
  const counter = counterOf(scope);
  const known = sizeOf(message, counter);
  if (known.counter) return known.tokens;
  if (counter === "default") cl100k ??= await loadCl100k();
  const [text, extra] = measure(message);
  const tokens = extra + (await ((counter === "default" ? cl100k : counter) as Tokenizer)(text));
  sizes.set(message, { tokens, counter });
  return tokens;
}

/** The size of `messages`. It is exact if above `enough`; otherwise counting stops as soon as the bound is within it. */
export async function countAll(scope: Scope, messages: readonly Message[], enough = 0): Promise<number> {
  const counter = counterOf(scope);
  const uncounted: Message[] = [];
  let total = 0;
  for (const message of messages) {
    const size = sizeOf(message, counter);
    total += size.tokens;
    if (!size.counter) uncounted.push(message);
  }
  for (const message of uncounted) {
    if (total <= enough) break;
    total -= sizeOf(message, counter).tokens - (await count(scope, message));
  }
  return total;
}
