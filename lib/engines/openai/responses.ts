import type { Engine } from "../../core/engine.js";
import { httpEngine } from "../http/engine.js";
import type { OpenAIOptions } from "./chat.js";
import { withClient } from "./client.js";
import { OPENAI_URL, windowOf } from "./provider.js";

/** OpenAI's Responses API. It asks the server to store nothing: reasoning is kept in the session, encrypted. */
export function openaiResponses(options: OpenAIOptions): Engine {
  return httpEngine(
    {
      name: "openai-responses",
      baseURL: OPENAI_URL,
      contextWindow: windowOf(options.model),
      protocol: async () => (await import("./responses-protocol.js")).protocol,
    },
    withClient(options, (client) => client.responses),
  );
}
