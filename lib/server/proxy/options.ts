import type { JsonObject } from "../../core/values/json.js";
import type { Usage } from "../../core/values/message.js";
import type { HttpOptions } from "../../engines/http/options.js";
import type { Authorize } from "../http.js";

export interface ModelProxyOptions {
  /** `openai` serves chat completions and Responses, from OpenAI or any compatible server. */
  readonly provider: "openai" | "anthropic" | "gemini";
  /** A function is asked before every request, for short-lived tokens. Local servers need no key. */
  readonly apiKey?: HttpOptions["apiKey"];
  /** As an engine takes it. Default: the provider's own. */
  readonly baseURL?: string;
  /** The models that a page may call, by their exact names. */
  readonly models: readonly string[];
  readonly authorize: Authorize;
  readonly fetch?: HttpOptions["fetch"];
  /** Sent to the provider with each request, such as `anthropic-beta`. None of the page's headers are. */
  readonly headers?: HttpOptions["headers"];
  /** The most that one reply may hold, thinking included. Default: 16,384. */
  readonly maxOutputTokens?: number;
  /** The largest request. Default: 10 MB. */
  readonly maxBodyBytes?: number;
  /** The provider's own tools that a page may use, exactly as its engine's `providerTools` has them. Default: none. */
  readonly providerTools?: readonly JsonObject[];
  /** More fields that a page may send, unchecked, such as `service_tier` or `generationConfig.responseModalities`. */
  readonly extraFields?: readonly string[];
  /** Asked before each model call. Unless it gives `true`, the call is refused, and an engine does not try again. */
  readonly hasQuota?: (user: string, model: string) => boolean | Promise<boolean>;
  /** Called once for each call that the provider took, however it ended. */
  readonly onUsage?: (usage: ProxyUsage) => unknown;
}

export interface ProxyUsage extends Usage {
  /** What `authorize` gave. */
  readonly user: string;
  readonly model: string;
  /** Whether the provider's own count never came, so that the tokens are reckoned from the length of the text. */
  readonly estimated: boolean;
}
