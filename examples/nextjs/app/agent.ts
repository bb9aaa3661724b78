import { createAgent } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import { MODEL } from "./model";
import { setBackground } from "./set-background";

export const agent = createAgent({
  engine: openai({ model: MODEL, baseURL: "/api/llm" }),
  tools: [{ ...setBackground, needsApproval: true }],
  store: indexedDbStore(),
});
