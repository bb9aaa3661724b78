import type { Engine } from "../../core/engine.js";
import { httpEngine, type Provider } from "../http/engine.js";
import type { OpenAIOptions } from "./chat.js";
import { withClient } from "./client.js";
import { OPENAI_URL, windowOf } from "./provider.js";

export function responsesEngine(options: OpenAIOptions, protocol: Provider["protocol"]): Engine {
  return httpEngine(
    { name: "openai-responses", baseURL: OPENAI_URL, contextWindow: windowOf(options.model), protocol },
    withClient(options, (client) => client.responses),
  );
}
