// Google's Gemini API. This file makes the engine, and the protocol in the other
// files loads with its first request.
import type { Engine } from "../../core/engine.js";
import { lazy } from "../../core/values/lazy.js";
import { GEMINI_ROWS } from "../facts/gemini.js";
import { httpEngine } from "../http/engine.js";
import type { HttpOptions } from "../http/options.js";

const loadProtocol = lazy(() => import("./generate-content.js"));

export type GeminiOptions = HttpOptions;

/** Google's Gemini API. A `baseURL` with no version in its path gets `/v1beta`. */
export function gemini(options: GeminiOptions): Engine {
  return httpEngine(
    {
      name: "gemini",
      baseURL: "https://generativelanguage.googleapis.com",
      rows: GEMINI_ROWS,
      protocolFor: async () => (await loadProtocol()).protocol,
    },
    options,
  );
}
