// The entry of dist/browser/tabagent.js, for a page with no bundler.
export * from "./core/index.js";
export * from "./engines/anthropic/index.js";
export * from "./engines/gemini/index.js";
export * from "./engines/openai/index.js";
export * from "./stores/indexeddb.js";
