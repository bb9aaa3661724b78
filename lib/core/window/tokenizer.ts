import type { Tokenizer } from "../engine.js";
import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import type { Message } from "../values/message.js";
import { head } from "../values/text.js";
import { textAndExtra } from "./estimate.js";
import type { Count } from "./plan.js";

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

/** Each tokenizer's counts, since a message is weighed again at every step. */
const counts = new WeakMap<Tokenizer, WeakMap<Message, number>>();

/** Counts with the agent's tokenizer, or the engine's, or else cl100k_base. */
export function tokenCounter({ blueprint, engine }: Scope): Count {
  return async (message) => {
    let tokenizer = blueprint.tokenizer ?? engine.tokenizer;
    if (!tokenizer) tokenizer = cl100k ??= await loadCl100k();
    const known = counts.get(tokenizer) ?? new WeakMap<Message, number>();
    counts.set(tokenizer, known);
    if (!known.has(message)) {
      const [text, extra] = textAndExtra(message);
      known.set(message, extra + (await tokenizer(text)));
    }
    return known.get(message) as number;
  };
}
