import type { Engine } from "../../core/engine.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";

export type AnthropicOptions = HttpOptions;

/** Anthropic's Messages API. `baseURL` may end in `/v1` or not. */
export function anthropic(options: AnthropicOptions): Engine {
  return httpEngine(
    {
      name: "anthropic",
      baseURL: "https://api.anthropic.com",
      contextWindow: /claude/.test(options.model) ? 200_000 : undefined,
      protocol: async () => (await import("./messages.js")).protocol,
    },
    options,
  );
}
