import type { Engine } from "../../core/engine.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";
import type { Protocol } from "../http/protocol.js";
import { ChatDecoder } from "./chat-reply.js";
import { encodeChat } from "./chat-request.js";
import { type OpenAIClient, withClient } from "./client.js";
import { authHeaders, OPENAI_URL, windowOf } from "./provider.js";

export interface OpenAIOptions extends HttpOptions {
  /** An official client to send through, with its own key, base URL and headers. */
  readonly client?: OpenAIClient;
}

const protocol: Protocol = {
  headers: authHeaders,
  encode: encodeChat,
  decoder: (emit) => new ChatDecoder(emit),
};

/** Chat completions, from OpenAI or any compatible server. */
export function openai(options: OpenAIOptions): Engine {
  return httpEngine(
    { name: "openai", baseURL: OPENAI_URL, contextWindow: windowOf(options.model), protocol },
    withClient(options, (client) => client.chat.completions),
  );
}
