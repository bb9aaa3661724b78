import type { Reply, ToolSpec } from "../core/engine.js";
import { gemmaParser } from "./parsers/gemma.js";
import { hermesParser } from "./parsers/hermes.js";
import { llamaParser } from "./parsers/llama.js";
import { mistralParser } from "./parsers/mistral.js";
import { pythonicParser } from "./parsers/pythonic.js";
import { ReplyReader } from "./reply-reader.js";

const PARSERS = {
  gemma: gemmaParser,
  hermes: hermesParser,
  llama: llamaParser,
  mistral: mistralParser,
  pythonic: pythonicParser,
};

export type ParserName = keyof typeof PARSERS;

/** The calls in `text`, and what is said beside them. */
export function readBlock(name: ParserName, text: string, tools: readonly ToolSpec[]): Reply["content"] {
  const reader = new ReplyReader({ parser: PARSERS[name](), tools });
  reader.push(text);
  return reader.end();
}
