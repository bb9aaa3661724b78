import type { JsonObject } from "../../core/values/json.js";

/** What every HTTP engine takes. */
export interface HttpOptions {
  readonly model: string;
  /** A function is asked before every request, for short-lived tokens. Local servers need no key. */
  readonly apiKey?: string | (() => string | undefined | Promise<string | undefined>);
  /** May have a query, and in a page may be relative. */
  readonly baseURL?: string;
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Each extra header must pass the server's CORS preflight. */
  readonly headers?: Readonly<Record<string, string>>;
  /** In tokens. It sets the agent's budget. Default: from a table, or from the server, or from its errors. */
  readonly contextWindow?: number;
  /** For 408, 429, 5xx and connection failures, until text has been shown. Default: 2. */
  readonly maxRetries?: number;
  /** The longest silence from the server. Default: 2 minutes, 10 without streaming, and 30 for a local server. */
  readonly stallTimeoutMs?: number;
  /** Set `false` for a model that cannot see images. */
  readonly vision?: boolean;
  /** The provider's own tools, such as web search, in the form that its API takes. They go beside the agent's. */
  readonly providerTools?: readonly JsonObject[];
  /** Gives `usage.cost` where the provider reports none. */
  readonly prices?: Prices;
  /** Fields that only this provider knows, laid over every request body. Objects with no `type` merge one level deep. */
  readonly extraBody?: JsonObject;
}

/** For a million tokens. */
export interface Prices {
  readonly input: number;
  readonly output: number;
  /** Default: `input`. */
  readonly cacheRead?: number;
  /** Default: `input`. */
  readonly cacheWrite?: number;
}
