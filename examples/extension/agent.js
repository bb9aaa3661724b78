// A service worker forbids `import()`, and the standalone build has none.
import { createAgent, indexedDbStore, openai, tool } from "./tabagent/standalone.js";

const listTabs = tool({
  name: "list_tabs",
  description: "Lists the open tabs",
  idempotent: true,
  run: async () => (await chrome.tabs.query({})).map(({ id, title }) => ({ id, title })),
});

const closeTab = tool({
  name: "close_tab",
  description: "Closes a tab",
  input: { type: "object", properties: { id: { type: "integer" } }, required: ["id"] },
  needsApproval: async ({ id }) => ({ title: `Close “${(await chrome.tabs.get(id)).title}”?` }),
  run: ({ id }) => chrome.tabs.remove(id).then(() => "Closed."),
});

const engine = openai({ model: "qwen3", baseURL: "http://localhost:11434/v1" });
export const agent = createAgent({ engine, tools: [listTabs, closeTab], store: indexedDbStore() });
