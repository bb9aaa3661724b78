import type { Engine } from "../../core/engine.js";
import type { OpenAIOptions } from "./chat.js";
import { responsesEngine } from "./responses.js";
// Not lazy: a bundler would split `openai()` into more chunks for its sake, even in an app that never uses it.
import { protocol } from "./responses-protocol.js";

export { type OpenAIOptions, openai } from "./chat.js";

/** OpenAI's Responses API. It asks the server to store nothing: reasoning is kept in the session, encrypted. */
export function openaiResponses(options: OpenAIOptions): Engine {
  return responsesEngine(options, () => protocol);
}
