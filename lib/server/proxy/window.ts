import { askForWindow } from "../../engines/http/find-window.js";
import { Line } from "../../engines/http/line.js";
import { OPENAI } from "../../engines/openai/provider.js";
import { protocol } from "../../engines/openai/responses-protocol.js";
import type { ModelProxyOptions } from "./options.js";

/** Long enough that pages cannot flood the provider, and short enough to follow a model that is loaded again. */
const KEEP_MS = 60_000;

/** Finds a model's context window as an engine would at the provider's own address, which the page does not know. */
export function windowFinder(options: ModelProxyOptions): (model: string) => Promise<number | undefined> {
  const { apiKey, baseURL, headers, fetch: send = fetch } = options;
  const found = new Map<string, { readonly window?: number; readonly until: number }>();
  const withoutRedirects = (url: string, init: RequestInit): Promise<Response> =>
    send(url, { ...init, redirect: "manual" });

  return async (model) => {
    const known = found.get(model);
    if (known && known.until > Date.now()) return known.window;
    const provider = { ...OPENAI, name: "openai", protocolFor: () => protocol };
    const line = new Line(provider, { model, apiKey, baseURL, headers, fetch: withoutRedirects });
    const window = line.facts.contextWindow ?? (await askForWindow(line));
    found.set(model, { window, until: Date.now() + KEEP_MS });
    return window;
  };
}
