import { createAgent, tool, toolGuard } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import { ref } from "vue";
import * as z from "zod";

export const list = ref<string[]>(JSON.parse(localStorage.getItem("list") ?? "[]"));

const addItem = tool({
  name: "add_item",
  description: "Adds one item to the shopping list",
  input: z.object({ item: z.string() }),
  needsApproval: true,
  run({ item }) {
    list.value.push(item);
    localStorage.setItem("list", JSON.stringify(list.value));
    return `Added ${item}.`;
  },
});

const tools = [addItem];
export const isTool = toolGuard(tools);

const engine = openai({ model: "qwen3", baseURL: "http://localhost:11434/v1" });
export const agent = createAgent({ engine, tools, store: indexedDbStore() });
