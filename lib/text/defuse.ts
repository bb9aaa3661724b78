import { mapStrings } from "../core/values/json.js";
import { anyOf } from "./tape.js";

const ZERO_WIDTH_SPACE = "\u200b";

/** What control tokens look like in most model families: `<|im_end|>`, `<|turn>`, `<turn|>`, `<start_of_turn>`. */
export const COMMON_CONTROL_TOKENS = String.raw`<[|｜][\w"▁-]{1,48}[|｜]?>|<\w{1,48}\|>|<(?:start|end)_of_turn>|\[\/?INST\]`;

/**
 * Makes a function that breaks each of `tokens` in a text, and whatever `pattern` matches, with a zero-width space
 * after its first character. The text reads the same, but no tokenizer or scanner finds the token in it.
 */
export function defuser(tokens: readonly string[], pattern = "(?!)"): (text: string) => string {
  const breakable = tokens.filter((token) => [...token.trim()].length > 1);
  // A look ahead, so that tokens that overlap are all found.
  const starts = new RegExp(`(?=${anyOf(breakable) || "(?!)"}|${pattern}).`, "gsu");
  return (text) => text.replace(starts, `$&${ZERO_WIDTH_SPACE}`);
}

/** Undoes `defuser` in a call's arguments, so that text which the model copies reaches the tool as it first was. */
export function restore<Value>(value: Value): Value {
  return mapStrings(value, (text) => text.replace(/(?<=[<[])\u200b/g, ""));
}
