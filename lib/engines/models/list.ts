import { AgentError } from "../../core/values/errors.js";
import { isObject } from "../../core/values/json.js";
import { Halt } from "../../runtime/halt.js";
import { timeout } from "../../runtime/time.js";
import { join, keyOf, parseURL, secretsOf, toHeaders } from "../http/transport/address.js";
import { Failure } from "../http/transport/failure.js";
import { CATALOGS, type Catalog, type ModelInfo, modelOf } from "./catalogs.js";
import { getJson } from "./get-json.js";

export interface ListModelsOptions {
  /** The API that the server speaks. Default: `"openai"`, which is also for any compatible server. */
  readonly provider?: "openai" | "openai-responses" | "anthropic" | "gemini";
  /** Default: the provider's own. It is the same as for the engine. */
  readonly baseURL?: string;
  /** Sent only in a header. Local servers need none. */
  readonly apiKey?: string | (() => string | undefined | Promise<string | undefined>);
  /** Each extra header must pass the server's CORS preflight. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Default: the platform's. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Aborting it rejects the list with its reason. */
  readonly signal?: AbortSignal;
}

/** For all pages together. */
const TIMEOUT_MS = 30_000;
const MAX_PAGES = 20;

/** The models that a server offers, in its order, less those that it marks as unable to chat. It does not retry. */
export async function listModels(options: ListModelsOptions = {}): Promise<ModelInfo[]> {
  const { provider = "openai", signal } = options;
  if (!Object.hasOwn(CATALOGS, provider)) {
    const known = Object.keys(CATALOGS).join(", ");
    throw new AgentError("invalid_config", `provider must be one of ${known}. For a compatible server, set baseURL.`);
  }
  const catalog = CATALOGS[provider];
  const baseURL = parseURL(options.baseURL || catalog.baseURL);

  const halt = new Halt(signal);
  const timer = timeout(TIMEOUT_MS, () =>
    halt.abort(new Failure("timeout", `The server did not list its models within ${TIMEOUT_MS} ms.`)),
  );
  let key: string | undefined;
  try {
    const only = catalog.onlyModel?.(baseURL);
    if (only) return [{ id: only }];
    key = await halt.race(() => keyOf(options));
    const headers = toHeaders(await halt.race(() => catalog.headers(key, baseURL)), options.headers);
    // There is no body, and without this header a server that needs no key needs no CORS preflight.
    delete headers["content-type"];
    return await readPages(catalog, (cursor) => {
      const url = join(baseURL, catalog.path(baseURL, cursor && encodeURIComponent(cursor)));
      return halt.race(() => getJson(options.fetch, url, { method: "GET", headers, signal: halt.signal }));
    });
  } catch (error) {
    signal?.throwIfAborted();
    if (!(error instanceof Failure)) throw error;
    throw aboutTheList(await error.toError(secretsOf(key, options.headers, baseURL)));
  } finally {
    timer.clear();
    halt.release();
  }
}

async function readPages(catalog: Catalog, get: (cursor?: string) => Promise<unknown>): Promise<ModelInfo[]> {
  const found = new Map<string, ModelInfo>();
  let cursor: string | undefined;
  for (let page = 0; page < MAX_PAGES; page++) {
    const body = await get(cursor);
    // Together answers with a bare array.
    const { rows, next } = isObject(body) ? catalog.page(body) : { rows: body, next: undefined };
    if (!Array.isArray(rows)) throw new Failure("provider", "The server's reply is no list of models. Check baseURL.");
    for (const row of rows.filter(isObject)) {
      const model = modelOf(catalog.id(row), row);
      if (model && !found.has(model.id)) found.set(model.id, model);
    }
    if (typeof next !== "string" || !next) return [...found.values()];
    cursor = next;
  }
  throw new Failure("provider", `The server's list of models did not end within ${MAX_PAGES} pages.`);
}

/** The advice for a 404 is to check the model, and none was named. */
function aboutTheList(error: AgentError): AgentError {
  if (error.code === "unknown_model") {
    error.message = `The server has no list of models here. Check baseURL, which often ends in /v1. (${error.cause})`;
  }
  return error;
}
