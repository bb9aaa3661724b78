// Anthropic's Messages API. This file makes the engine, and the protocol in the
// other files loads with its first request.
import type { Engine } from "../../core/engine.js";
import { lazy } from "../../core/values/lazy.js";
import { CLAUDE_ROWS } from "../facts/claude.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";

const loadProtocol = lazy(() => import("./messages.js"));

export type AnthropicOptions = HttpOptions;

/** Anthropic's Messages API. `baseURL` may end in `/v1` or not. */
export function anthropic(options: AnthropicOptions): Engine {
  return httpEngine(
    {
      name: "anthropic",
      baseURL: "https://api.anthropic.com",
      rows: CLAUDE_ROWS,
      protocolFor: async () => (await loadProtocol()).protocol,
    },
    options,
  );
}
