// The models of Google's Gemini API. Windows and levels are from dist/providers/data in @earendil-works/pi-ai 1.10.0,
// what goes beside tools is from @ai-sdk/google 4.0.137, and budgets are from ai.google.dev/gemini-api/docs/thinking.
import type { Row } from "./facts.js";

export const GEMINI_ROWS: readonly Row[] = [
  // An alias, or a model that no later row names, is taken to be like the newest.
  { efforts: ["low", "medium", "high"], outputSchema: "always", signsCalls: true },
  { model: /gemini|deep-research/, contextWindow: 1_000_000 },
  { model: /gemini-3(\.[0-6])?-flash/, efforts: ["minimal", "low", "medium", "high"] },
  { model: /gemini-3(\.[0-4])?-/, budgets: [1, 24_576] },
  { model: /gemini-3(\.[0-4])?-.*lite/, budgets: [512, 24_576] },
  { model: /gemini-3(\.[0-4])?-pro/, budgets: [128, 32_768] },
  { model: /gemini-3-pro/, efforts: ["low", "high"] },
  { model: /gemini-[12]\./, efforts: [], outputSchema: "alone", ownToolsAlone: true, signsCalls: false },
  { model: /gemini-2\.5/, efforts: ["none"], budgets: [1, 24_576] },
  { model: /gemini-2\.5.*lite/, budgets: [512, 24_576] },
  { model: /gemini-2\.5-pro/, efforts: [], budgets: [128, 32_768] },
  { model: /robotics/, contextWindow: 131_072 },
  { model: /gemini.*-image/, contextWindow: 32_768 },
  { model: /^gemma-[4-9]/, efforts: ["minimal", "high"], contextWindow: 262_144 },
];
