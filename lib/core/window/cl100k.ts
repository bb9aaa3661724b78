import type { Tokenizer } from "../engine.js";
import { AgentError } from "../values/errors.js";
import { head } from "../values/text.js";

/** Byte-pair encoding takes quadratic time on a long run without spaces, so text is counted in pieces. */
const PIECE_LENGTH = 2000;

export async function loadCl100k(): Promise<Tokenizer> {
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
