// Tools for searching the web and fetching pages. A fetch is guarded against private addresses, and its HTML comes back
// as Markdown.
export { webFetch, webProxy } from "./fetch.js";
export type { WebFetchOptions } from "./options.js";
export { type BraveOptions, brave, type SearxngOptions, searxng } from "./providers.js";
export { type SearchProvider, type SearchResult, type WebSearchOptions, webSearch } from "./search.js";
