// This folder keeps a provider's key on the server, for an agent that runs in the tab. A request is routed, checked,
// capped and posted, and the reply is metered as it streams back.
import { assertPositive } from "../../core/values/checks.js";
import { AgentError } from "../../core/values/errors.js";
import { head } from "../../core/values/text.js";
import { factsOf } from "../../engines/facts/facts.js";
import { OPENAI_ROWS } from "../../engines/facts/openai.js";
import { parseURL } from "../../engines/http/transport/address.js";
import { assertAuthorize, type Handler, readJson, refusal, refuse, userOf } from "../http.js";
import { capped, limitsIn } from "./cap.js";
import { problemWith } from "./check.js";
import { forward } from "./forward.js";
import type { ModelProxyOptions } from "./options.js";
import { BASE_URLS, routeOf } from "./route.js";
import { forServer } from "./upstream.js";
import { windowFinder } from "./window.js";

/** A handler that passes a page's model calls to the provider, with the key. Mount it at a path and all below that. */
export function modelProxy(options: ModelProxyOptions): Handler {
  assertOptions(options);
  const { provider, authorize, hasQuota, maxOutputTokens = 16_384, maxBodyBytes = 10_000_000 } = options;
  const baseURL = parseURL(options.baseURL || BASE_URLS[provider]);
  const models = new Set(options.models.map((name) => (provider === "gemini" ? name.replace(/^models\//, "") : name)));
  const windowOf = windowFinder(options);

  function listed(model: unknown): string {
    if (typeof model === "string" && models.has(model)) return model;
    const name = typeof model === "string" ? head(model, 80) : "";
    throw refusal(400, "unknown_model", `Unknown model "${name}": it is not among the proxy's models.`);
  }

  async function handle(request: Request): Promise<Response> {
    const user = await userOf(request, authorize);
    const url = new URL(request.url);
    // Of the pages where an engine looks for a context window, this one of llama.cpp names the model.
    if (provider === "openai" && request.method === "GET" && url.pathname.endsWith("/props")) {
      const n_ctx = await windowOf(listed(url.searchParams.get("model")));
      return Response.json({ default_generation_settings: { n_ctx } }, { headers: { "cache-control": "no-store" } });
    }
    const route = request.method === "POST" ? routeOf(provider, url, baseURL) : undefined;
    if (!route) throw refusal(404, "not_found", `This proxy takes only a POST of a model call to ${provider}.`);

    const { api } = route;
    const asked = await readJson(request, maxBodyBytes);
    const model = listed(route.model ?? asked.model);
    const problem = problemWith(asked, api, options);
    if (problem) throw refusal(400, "bad_request", problem);
    const facts = factsOf(OPENAI_ROWS, model, baseURL);
    const body = capped(forServer(asked, api, facts), api, maxOutputTokens, facts);
    if (typeof body === "string") throw refusal(400, "bad_request", body);
    if (hasQuota && (await hasQuota(user, model)) !== true) {
      // An engine knows these words from Anthropic, and does not try again.
      throw refusal(429, "rate_limit", "You have reached your usage limit.");
    }
    return forward({ request, user, model, baseURL, route, body, namesLimit: limitsIn(asked).length > 0 }, options);
  }

  return (request) => handle(request).catch(refuse);
}

function assertOptions(options: ModelProxyOptions): void {
  assertAuthorize(options, "modelProxy");
  assertPositive(options, "maxOutputTokens", "maxBodyBytes");
  const { provider, models, baseURL, maxOutputTokens = 1 } = options;
  const needs = (what: string): AgentError => new AgentError("invalid_config", `modelProxy needs ${what}.`);
  if (!Object.hasOwn(BASE_URLS, provider)) throw needs('a provider: "openai", "anthropic" or "gemini"');
  if (!Array.isArray(models) || !models.length || !models.every((name) => name && typeof name === "string")) {
    throw needs("models, a list of the names that a page may call");
  }
  if (baseURL && !/^https?:/i.test(baseURL)) throw needs("a baseURL that starts with http:// or https://");
  if (!Number.isInteger(maxOutputTokens)) throw needs("a whole number as maxOutputTokens");
}
