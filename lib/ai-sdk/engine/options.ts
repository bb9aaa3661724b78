import type { HttpOptions } from "../../engines/http/options.js";

/** A provider's tool as its package makes it, such as `anthropic.tools.webSearch_20250305()`. */
interface ProviderTool {
  readonly type?: string;
  readonly id?: string;
  readonly args?: unknown;
}

export interface AiSdkOptions extends Pick<HttpOptions, "maxRetries" | "vision" | "prices"> {
  /** Settings that only one provider knows, under that provider's name, as in the AI SDK. */
  readonly providerOptions?: Readonly<Record<string, object>>;
  /** Tools that run on the provider's side, by name. They go beside the agent's. */
  readonly providerTools?: Readonly<Record<string, ProviderTool>>;
  /** In tokens. It sets the agent's budget. Default: from a table of known models, or else 256,000. */
  readonly contextWindow?: number;
  /** The longest silence from the model. Default: 2 minutes, or 10 without streaming. */
  readonly stallTimeoutMs?: number;
  /**
   * Fetches an image whose URL the provider does not take. Default: `fetch` in a browser, and none on a server, where
   * the URL could name a private address.
   */
  readonly fetchImage?: HttpOptions["fetch"];
}
