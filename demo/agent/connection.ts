import type { Engine } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { openai, openaiResponses } from "tabagent/openai";
import { openSession } from "../route.js";
import { getSettings, updateSettings } from "../settings.js";
import { TOUR_PROMPT } from "./tour.js";

export interface HttpConnection {
  readonly kind: "http";
  readonly provider: ProviderId;
  readonly model: string;
  readonly baseURL: string;
  readonly apiKey?: string;
  readonly remember?: boolean;
  /** Whether there was a key, so that a reload can ask for it again. */
  readonly hasKey?: boolean;
  readonly contextWindow?: number;
}

export type Connection =
  | HttpConnection
  | { readonly kind: "device"; readonly model: string; readonly name: string }
  | { readonly kind: "tour" };

interface Provider {
  readonly name: string;
  readonly engine: typeof anthropic;
  readonly baseURL: string;
  readonly model: string;
  readonly hosted: boolean;
}

const hosted = (name: string, engine: Provider["engine"], baseURL: string, model: string): Provider => ({
  name,
  engine,
  baseURL,
  model,
  hosted: true,
});
const server = (name: string, baseURL: string): Provider => ({
  name,
  engine: openai,
  baseURL,
  model: "",
  hosted: false,
});

export const PROVIDERS = {
  responses: hosted("OpenAI", openaiResponses, "https://api.openai.com/v1", "gpt-5.4-mini"),
  openai: hosted("OpenAI (chat completions)", openai, "https://api.openai.com/v1", "gpt-5.4-mini"),
  anthropic: hosted("Anthropic", anthropic, "https://api.anthropic.com", "claude-haiku-5-5"),
  gemini: hosted("Gemini", gemini, "https://generativelanguage.googleapis.com", "gemini-flash-latest"),
  ollama: server("Ollama", "http://localhost:11434/v1"),
  lmstudio: server("LM Studio", "http://localhost:1234/v1"),
  llamacpp: server("llama.cpp", "http://localhost:8080/v1"),
  other: server("Other OpenAI-compatible", ""),
};

export type ProviderId = keyof typeof PROVIDERS;

export function httpEngine(
  connection: HttpConnection,
  send?: (url: string, init: RequestInit) => Promise<Response>,
): Engine {
  const { provider, model, baseURL, apiKey, contextWindow } = connection;
  return PROVIDERS[provider].engine({ model, baseURL, apiKey, contextWindow, fetch: send });
}

/** Makes one short request. Rejects with an error that says what to fix. */
export async function checkConnection({ provider, model, baseURL, apiKey }: HttpConnection): Promise<void> {
  await PROVIDERS[provider].engine({ model, baseURL, apiKey, maxRetries: 0, stallTimeoutMs: 60_000 }).generate(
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

export function nameOf(connection: Connection): string {
  if (connection.kind === "tour") return "Scripted tour";
  return connection.kind === "device" ? connection.name : connection.model;
}

export function isSmall(connection: Connection): boolean {
  return connection.kind === "device" || (connection.kind === "http" && !PROVIDERS[connection.provider].hosted);
}

export function lacksKey(connection: Connection): boolean {
  return connection.kind === "http" && !!connection.hasKey && !connection.apiKey;
}

/** Changes the model, and keeps the conversation. The tour has files of its own, so it gets a chat of its own. */
export function choose(connection: Connection): void {
  if (connection.kind === "tour") openSession(undefined, { send: TOUR_PROMPT });
  else if (getSettings().connection?.kind === "tour") openSession();
  updateSettings({ connection });
}
