// The entry of dist/browser/tabagent.js, for a page with no bundler.
import { loadResponses } from "./engines/openai/chat.js";
import type { openaiResponses as eager } from "./engines/openai/index.js";
import { responsesEngine } from "./engines/openai/responses.js";

export * from "./core/index.js";
export * from "./engines/anthropic/index.js";
export * from "./engines/gemini/index.js";
export { openai } from "./engines/openai/chat.js";
export * from "./stores/indexeddb.js";

/** No bundler will leave its protocol out, so here it loads on first use. */
export const openaiResponses: typeof eager = (options) => responsesEngine(options, loadResponses);
