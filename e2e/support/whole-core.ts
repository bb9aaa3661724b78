import { OUTCOME, REPLIES } from "../pages/whole-core.js";
import { expect } from "./fixtures.ts";
import { PNG } from "./image.ts";
import { anthropicMessages } from "./providers/anthropic-messages.ts";
import { geminiContent } from "./providers/gemini-content.ts";
import { openaiChat } from "./providers/openai-chat.ts";
import { responsesApi } from "./providers/openai-responses.ts";

export const ENGINES = [
  ["openai", "gpt-5.2", openaiChat],
  ["openaiResponses", "gpt-5.2", responsesApi],
  ["anthropic", "claude-haiku-4-5", anthropicMessages],
  ["gemini", "gemini-3-flash-preview", geminiContent],
];

/** Checks `pages/whole-core.js` on every HTTP engine. `play` runs it somewhere with the given settings. */
export async function expectWholeCore(strict, play) {
  for (const [engine, model, rules] of ENGINES) {
    const server = await strict((_, turn) => REPLIES[turn], rules);
    const options = { model, apiKey: "test-key", baseURL: server.baseURL, maxRetries: 0 };
    expect(await play({ engine, options, png: PNG }), engine).toEqual(OUTCOME);
    const prompt = JSON.stringify(server.requests[2]);
    expect([prompt.includes(PNG), prompt.includes("FIRST")], engine).toEqual([true, false]);
    expect(JSON.stringify(server.requests[4]).length, engine).toBeLessThan(30_000);
  }
}
