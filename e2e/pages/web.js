import { searxng, webFetch, webSearch } from "tabagent/web";

const outcomeOf = (tool, input) =>
  tool.run(input, {}).then(
    ({ content }) => content,
    ({ code, message }) => `${code}: ${message}`,
  );

globalThis.get = (url, options) => outcomeOf(webFetch(options), { url });
globalThis.search = (query, options) => outcomeOf(webSearch({ provider: searxng(options) }), { query });
