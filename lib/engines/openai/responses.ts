import type { Engine } from "../../core/engine.js";
import { httpEngine } from "../http/engine.js";
import type { Provider } from "../http/line.js";
import type { OpenAIOptions } from "./chat.js";
import { withClient } from "./client.js";
import { OPENAI } from "./provider.js";

export function responsesEngine(options: OpenAIOptions, protocolFor: Provider["protocolFor"]): Engine {
  return httpEngine({ ...OPENAI, name: "openai-responses", protocolFor }, withClient(options));
}
