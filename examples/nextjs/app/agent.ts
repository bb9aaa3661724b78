import { createAgent, tool } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import * as z from "zod";

const setBackground = tool({
  name: "set_background",
  description: "Sets the page's background colour",
  input: z.object({ color: z.string().describe("A CSS colour") }),
  needsApproval: true,
  run: ({ color }) => {
    document.body.style.backgroundColor = color;
    return "Done.";
  },
});

export const agent = createAgent({
  engine: openai({ model: "gpt-5.4-mini", baseURL: "/api/llm" }),
  tools: [setBackground],
  store: indexedDbStore(),
});
