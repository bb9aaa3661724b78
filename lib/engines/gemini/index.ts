import type { Engine } from "../../core/engine.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";

export type GeminiOptions = HttpOptions;

/** Google's Gemini API. A `baseURL` with no version in its path gets `/v1beta`. */
export function gemini(options: GeminiOptions): Engine {
  return httpEngine(
    {
      name: "gemini",
      baseURL: "https://generativelanguage.googleapis.com",
      contextWindow: /gemini/.test(options.model) ? 1_000_000 : undefined,
      protocol: async () => (await import("./generate-content.js")).protocol,
    },
    options,
  );
}
