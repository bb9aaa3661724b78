// Where each API lists its models, and what servers say of a model there.
import { isObject } from "../../core/values/json.js";
import { lazy } from "../../core/values/lazy.js";
import type { Protocol } from "../http/protocol.js";

export interface ModelInfo {
  /** What an engine's `model` takes. */
  readonly id: string;
  /** For people, where the server has one besides the id. */
  readonly name?: string;
  /** In tokens, where the server says. */
  readonly contextWindow?: number;
}

type Fields = Record<string, unknown>;

export interface Catalog {
  readonly baseURL: string;
  headers(apiKey: string | undefined, baseURL: URL): Promise<Record<string, string>>;
  /** Goes after the base URL's. `cursor` is the last page's `next`, escaped. */
  path(baseURL: URL, cursor?: string): string;
  page(body: Fields): { rows: unknown; next: unknown };
  id(row: Fields): unknown;
  /** For an address that serves one model, and has no list. */
  onlyModel?(baseURL: URL): string | undefined;
}

/** The engine's own headers, which are the ones that its server's CORS rules allow. */
const headersOf =
  (module: () => Promise<{ protocol: Protocol }>): Catalog["headers"] =>
  async (apiKey, baseURL) =>
    (await lazy(module)()).protocol.headers(apiKey, { baseURL });

const OPENAI: Catalog = {
  baseURL: "https://api.openai.com/v1",
  headers: headersOf(() => import("../openai/responses-protocol.js")),
  path: (_, cursor) => `/models${cursor ? `?after=${cursor}` : ""}`,
  // Ollama has `data: null` until a model is pulled.
  page: ({ data, has_more, last_id }) => ({ rows: data === null ? [] : data, next: has_more && last_id }),
  id: ({ id }) => id,
  // One of Azure's deployments.
  onlyModel: ({ pathname }) => /\/openai\/deployments\/([^/]+)/.exec(pathname)?.[1],
};

const ANTHROPIC: Catalog = {
  baseURL: "https://api.anthropic.com",
  headers: headersOf(() => import("../anthropic/messages.js")),
  path: ({ pathname }, cursor) =>
    `${/\/v1\/*$/.test(pathname) ? "" : "/v1"}/models?limit=1000${cursor ? `&after_id=${cursor}` : ""}`,
  page: OPENAI.page,
  id: OPENAI.id,
};

const GEMINI: Catalog = {
  baseURL: "https://generativelanguage.googleapis.com",
  headers: headersOf(() => import("../gemini/generate-content.js")),
  path: ({ pathname }, cursor) =>
    `${/\/v\d/.test(pathname) ? "" : "/v1beta"}/models?pageSize=1000${cursor ? `&pageToken=${cursor}` : ""}`,
  // Google leaves out an empty array.
  page: (body) => ({
    rows: body.models ?? (Object.keys(body).every((key) => key === "nextPageToken") && []),
    next: body.nextPageToken,
  }),
  id: ({ name }) => typeof name === "string" && name.replace(/^models\//, ""),
};

export const CATALOGS = { openai: OPENAI, "openai-responses": OPENAI, anthropic: ANTHROPIC, gemini: GEMINI };

const fieldOf = (value: unknown, key: string): unknown => (isObject(value) ? value[key] : undefined);
const lacks = (list: unknown, item: string): boolean => Array.isArray(list) && list.length > 0 && !list.includes(item);

/** Together's and LM Studio's. */
const OTHER_TYPES = /^(embeddings?|rerank|moderation|image|video|audio|transcribe)$/;

/** Only by the server's own mark, since a guess from the name would hide next month's model. */
function cannotChat(row: Fields): boolean {
  return (
    fieldOf(row.capabilities, "chat_completion") === false || // Azure
    fieldOf(row.capabilities, "completion_chat") === false || // Mistral
    lacks(fieldOf(row.architecture, "output_modalities"), "text") || // OpenRouter, llama.cpp
    lacks(row.output_modalities, "text") || // DeepSeek
    lacks(row.supportedGenerationMethods, "generateContent") || // Gemini
    row.active === false || // Groq
    row.lifecycle === "retired" || // Anthropic
    (typeof row.type === "string" && OTHER_TYPES.test(row.type))
  );
}

/** What the server runs the model with comes before what the model could take. */
function windowOf(row: Fields): number | undefined {
  return [
    row.loaded_context_length, // LM Studio
    fieldOf(row.meta, "n_ctx"), // llama.cpp, whose `n_ctx_train` may be far more than it serves
    row.max_model_len, // vLLM
    row.max_input_tokens, // Anthropic
    row.inputTokenLimit, // Gemini
    row.context_window, // Groq, DeepSeek
    row.context_length, // OpenRouter, Together
    row.max_context_length, // Mistral, LM Studio
  ].find((value): value is number => Number.isSafeInteger(value) && (value as number) > 0);
}

/** `undefined` for a row that is no model to chat with. */
export function modelOf(id: unknown, row: Fields): ModelInfo | undefined {
  if (typeof id !== "string" || !id || cannotChat(row)) return undefined;
  const name = [row.display_name, row.displayName, row.name].find(
    (text): text is string => typeof text === "string" && ![id, `models/${id}`, ""].includes(text),
  );
  const contextWindow = windowOf(row);
  return { id, ...(name && { name }), ...(contextWindow && { contextWindow }) };
}
