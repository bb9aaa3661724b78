// Loaded on demand, since the tour and a model on this device need no HTTP engine.
import type { Engine } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { type OpenAIOptions, openai, openaiResponses } from "tabagent/openai";
import { type HttpConnection, PROVIDERS } from "./connection.js";

const ENGINES = { openai, "openai-responses": openaiResponses, anthropic, gemini };

export function httpEngine(connection: HttpConnection, options?: Partial<OpenAIOptions>): Engine {
  const { provider, model, baseURL, apiKey, contextWindow } = connection;
  const { api, webSearch } = PROVIDERS[provider];
  const providerTools = connection.webSearch && webSearch ? [webSearch] : undefined;
  return ENGINES[api]({ model, baseURL, apiKey, contextWindow, providerTools, ...options });
}

/** Makes one short request. Rejects with an error that says what to fix. */
export async function checkConnection(connection: HttpConnection): Promise<void> {
  await httpEngine(connection, { maxRetries: 0, stallTimeoutMs: 60_000 }).generate(
    {
      instructions: "",
      context: "",
      messages: [{ role: "user", id: "check", content: [{ type: "text", text: "Say OK." }] }],
      tools: [],
      maxOutputTokens: 16,
      stream: true,
      signal: new AbortController().signal,
    },
    () => {},
  );
}
