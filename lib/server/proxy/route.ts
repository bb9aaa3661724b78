import { type Api, CHAT, GENERATE_CONTENT, MESSAGES, RESPONSES } from "./apis.js";
import type { ModelProxyOptions } from "./options.js";

export interface Route {
  readonly api: Api;
  /** Goes after the provider's base URL. */
  readonly path: string;
  /** Where the path names the model, and the body does not. */
  readonly model?: string;
}

export const BASE_URLS: Readonly<Record<ModelProxyOptions["provider"], string>> = {
  openai: "https://api.openai.com/v1",
  anthropic: "https://api.anthropic.com",
  gemini: "https://generativelanguage.googleapis.com",
};

/**
 * Only the end of the page's path is read, so the proxy can be mounted anywhere. The provider's path is written anew,
 * and takes nothing from the page's but a model's name, which must then be a listed one.
 */
export function routeOf(provider: ModelProxyOptions["provider"], asked: URL, baseURL: URL): Route | undefined {
  const { pathname, searchParams } = asked;
  if (provider === "openai") {
    if (pathname.endsWith("/chat/completions")) return { api: CHAT, path: "/chat/completions" };
    return pathname.endsWith("/responses") ? { api: RESPONSES, path: "/responses" } : undefined;
  }
  if (provider === "anthropic") {
    const path = /\/v1\/*$/.test(baseURL.pathname) ? "/messages" : "/v1/messages";
    return pathname.endsWith("/messages") ? { api: MESSAGES, path } : undefined;
  }
  const [, name, method] = /\/models\/([^/]+)(?::|%3A)(generateContent|streamGenerateContent)$/.exec(pathname) ?? [];
  if (!name) return undefined;
  const model = decoded(name);
  const version = /\/v\d/.test(baseURL.pathname) ? "" : "/v1beta";
  const query = searchParams.get("alt") === "sse" ? "?alt=sse" : "";
  return { api: GENERATE_CONTENT, model, path: `${version}/models/${encodeURIComponent(model)}:${method}${query}` };
}

function decoded(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
