import type { Engine, ModelRequest } from "../../core/engine.js";
import { lazy } from "../../core/values/lazy.js";
import type { Facts } from "../facts/facts.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";
import type { Protocol } from "../http/protocol.js";
import { ChatDecoder } from "./chat-reply.js";
import { encodeChat } from "./chat-request.js";
import { type OpenAIClient, withClient } from "./client.js";
import { authHeaders, OPENAI } from "./provider.js";

const loadResponses = lazy(async () => (await import("./responses-protocol.js")).protocol);

export interface OpenAIOptions extends HttpOptions {
  /** An official client to send through, with its own key, base URL and headers. */
  readonly client?: OpenAIClient;
}

const protocol: Protocol = {
  headers: authHeaders,
  encode: encodeChat,
  decoder: (emit) => new ChatDecoder(emit),
};

/** A model that cannot stop thinking may take tools only in the Responses API, so such a request goes there. */
function protocolFor({ tools }: ModelRequest, facts: Facts): Protocol | Promise<Protocol> {
  const isShutOut = tools.length > 0 && facts.thinkingRulesOut === "tools" && !facts.efforts.includes("none");
  return facts.hasResponses && (facts.responsesOnly || isShutOut) ? loadResponses() : protocol;
}

/** Chat completions, from OpenAI or any compatible server. */
export function openai(options: OpenAIOptions): Engine {
  return httpEngine({ ...OPENAI, name: "openai", protocolFor }, withClient(options));
}

/** OpenAI's Responses API. It asks the server to store nothing: reasoning is kept in the session, encrypted. */
export function openaiResponses(options: OpenAIOptions): Engine {
  return httpEngine({ ...OPENAI, name: "openai-responses", protocolFor: loadResponses }, withClient(options));
}
