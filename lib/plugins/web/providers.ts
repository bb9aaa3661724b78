import { AgentError, type ErrorCode } from "../../core/values/errors.js";
import { isObject, parseJson } from "../../core/values/json.js";
import { head } from "../../core/values/text.js";
import { readBody } from "../../runtime/body.js";
import { braveNotes, listOf, objectOf, objectsOf, searxngNotes, textOf } from "./answers.js";
import { unreachable, withQuery } from "./http.js";
import type { SearchProvider } from "./search.js";

interface ServiceOptions {
  /** Further query parameters, such as a language or safe search. */
  readonly params?: Readonly<Record<string, string>>;
  /** Each extra header must pass the server's CORS preflight. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface BraveOptions extends ServiceOptions {
  /** May be left out where `baseURL` is a server of yours that adds it. */
  readonly apiKey?: string;
  /** Default: `https://api.search.brave.com/res/v1`. In a page it may be relative. */
  readonly baseURL?: string;
}

export interface SearxngOptions extends ServiceOptions {
  /** The instance's address. In a page it may be relative. */
  readonly baseURL: string;
}

const MAX_ANSWER_BYTES = 8 * 2 ** 20;
const BRAVE_MAX_COUNT = 20;

/** The Brave Search API. */
export function brave(options: BraveOptions): SearchProvider {
  const apiKey = options?.apiKey?.trim();
  if (apiKey ? /[^!-~]/.test(apiKey) : !options?.baseURL) {
    throw new AgentError("invalid_config", "brave needs an apiKey, with no spaces or special characters in it.");
  }
  const endpoint = endpointOf(options.baseURL ?? "https://api.search.brave.com/res/v1", "/web/search");
  const headers = { ...(apiKey && { "x-subscription-token": apiKey }), ...options.headers };
  return async (q, { count, signal }) => {
    const query = { q, count: `${Math.min(count, BRAVE_MAX_COUNT)}` };
    const { status, body } = await ask("Brave Search", endpoint, query, { ...options, headers }, signal);
    if (status !== 200) {
      const { code, detail } = objectOf(body?.error);
      // A wrong key is a 422.
      if (status === 401 || status === 403 || code === "SUBSCRIPTION_TOKEN_INVALID") {
        throw failure("auth", status, "Brave Search refused the API key. Check apiKey and its plan.");
      }
      throw refused("Brave Search", status, apiKey ? textOf(detail).replaceAll(apiKey, "***") : textOf(detail));
    }
    if (!body) throw notJson("Brave Search");
    const { parseHtml, textIn } = await import("./html/tree.js");
    const plainText = (html: unknown): string => textIn(parseHtml(textOf(html)));
    // With no hits there is no `web`. Text comes as HTML, with matches in <strong>.
    const results = objectsOf(objectOf(body.web).results).map(({ title, url, age, description, extra_snippets }) => ({
      title: plainText(title),
      url: textOf(url),
      snippet: [age, description, ...listOf(extra_snippets)].map(plainText).filter(Boolean).join(" | "),
    }));
    // A bare `&` in a URL must not be read as the start of an entity.
    const notes = braveNotes(body).map((note) => plainText(note.replace(/&(?!#?\w+;)/g, "&amp;")));
    return Object.assign(results, { notes });
  };
}

/** A SearXNG instance that has its JSON format switched on. */
export function searxng(options: SearxngOptions): SearchProvider {
  if (!options?.baseURL) throw new AgentError("invalid_config", "searxng needs the instance's address as baseURL.");
  const endpoint = endpointOf(options.baseURL, "/search");
  return async (q, { signal }) => {
    const { status, body } = await ask("SearXNG", endpoint, { q, format: "json" }, options, signal);
    if (status === 403) {
      throw failure("auth", status, "SearXNG refused the request. Add json to search.formats in its settings.yml.");
    }
    if (status !== 200) throw refused("SearXNG", status, textOf(body?.error));
    if (!Array.isArray(body?.results)) throw notJson("SearXNG");
    const silent = listOf(body.unresponsive_engines);
    const notes = searxngNotes(body);
    const hasAnswer = listOf(body.answers).length || listOf(body.infoboxes).length;
    if (!body.results.length && !hasAnswer && silent.length) {
      throw new AgentError("provider", `SearXNG found nothing, and engines failed: ${head(silent.join("; "), 300)}.`);
    }
    const results = objectsOf(body.results).map(({ title, url, content, publishedDate }) => ({
      title: textOf(title),
      url: textOf(url),
      snippet: [textOf(publishedDate).slice(0, 10), textOf(content)].filter(Boolean).join(" | "),
    }));
    return Object.assign(results, { notes });
  };
}

/** `body` is missing unless the answer is a JSON object. */
async function ask(
  service: string,
  endpoint: string,
  query: Record<string, string>,
  { fetch: send = fetch, headers, params }: ServiceOptions,
  signal?: AbortSignal,
): Promise<{ status: number; body?: Record<string, unknown> }> {
  try {
    const response = await send(withQuery(endpoint, { ...params, ...query }), {
      headers: { accept: "application/json", ...headers },
      // A redirect would carry a key to wherever it leads.
      redirect: Object.keys(headers ?? {}).length ? "error" : "follow",
      signal,
    });
    const body = parseJson(new TextDecoder().decode((await readBody(response, MAX_ANSWER_BYTES, signal)).bytes));
    return { status: response.status, body: isObject(body) ? body : undefined };
  } catch (cause) {
    signal?.throwIfAborted();
    throw unreachable(`results from ${service}`, cause, "The app can set baseURL to its own server, and pass it on.");
  }
}

function endpointOf(baseURL: string, path: string): string {
  const [, start = "", query = ""] = /^([^?]*)(.*)$/s.exec(baseURL) ?? [];
  const base = start.replace(/\/$/, "");
  return (base.endsWith(path) ? base : base + path) + query;
}

function refused(service: string, status: number, detail: string): AgentError {
  if (status === 429 || status === 402) {
    return failure("rate_limit", status, `The rate limit or quota of ${service} is used up. Wait, or check the plan.`);
  }
  const message = `${service} answered HTTP ${status}. ${head(detail, 300)}`.trim();
  return failure(status >= 500 ? "provider" : "bad_request", status, message);
}

const failure = (code: ErrorCode, status: number, message: string): AgentError =>
  Object.assign(new AgentError(code, message), { status });

const notJson = (service: string): AgentError =>
  new AgentError("provider", `${service} did not answer with results in JSON. Check baseURL.`);
