import type { Engine } from "../../core/engine.js";
import { CLAUDE_ROWS } from "../facts/claude.js";
import { httpEngine } from "../http/engine.js";
import { load } from "../http/load.js";
import type { HttpOptions } from "../http/options.js";

export type AnthropicOptions = HttpOptions;

/** Anthropic's Messages API. `baseURL` may end in `/v1` or not. */
export function anthropic(options: AnthropicOptions): Engine {
  return httpEngine(
    {
      name: "anthropic",
      baseURL: "https://api.anthropic.com",
      rows: CLAUDE_ROWS,
      protocolFor: async () => (await load(import("./messages.js"))).protocol,
    },
    options,
  );
}
