import type { Engine } from "../../core/engine.js";
import { GEMINI_ROWS } from "../facts/gemini.js";
import { httpEngine } from "../http/engine.js";
import { load } from "../http/load.js";
import type { HttpOptions } from "../http/options.js";

export type GeminiOptions = HttpOptions;

/** Google's Gemini API. A `baseURL` with no version in its path gets `/v1beta`. */
export function gemini(options: GeminiOptions): Engine {
  return httpEngine(
    {
      name: "gemini",
      baseURL: "https://generativelanguage.googleapis.com",
      rows: GEMINI_ROWS,
      protocolFor: async () => (await load(import("./generate-content.js"))).protocol,
    },
    options,
  );
}
