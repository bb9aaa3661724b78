import { createAgent, tool } from "../../dist/core/index.js";
import { openai } from "../../dist/engines/openai/index.js";

export async function run(options) {
  const {
    fetch,
    baseURL,
    execute,
    onText,
    store,
    contextWindow,
    maxSteps,
    model = "gpt-4o",
    prompts = ["go"],
  } = options;
  const input = { type: "object", properties: { text: { type: "string" } }, required: ["text"] };
  const tools = [tool({ name: "echo", description: "Echo", input, run: execute })];
  const engine = openai({ model, apiKey: "x", baseURL, fetch, contextWindow });
  const session = await createAgent({ engine, tools, maxSteps, store }).session();
  for (const prompt of prompts) {
    for await (const event of session.send(prompt)) {
      if (event.type === "text_delta") onText(event.text);
      else if (event.type === "error") throw new Error(event.error.message);
    }
  }
}
