import { ChatOpenAICompletions } from "@langchain/openai";
import { createAgent, tool } from "langchain";
import * as z from "zod";
export async function run(
  { fetch, baseURL, execute, onText, maxSteps, model = "gpt-4o", prompts = ["go"] },
  settingsFor,
) {
  const llm = new ChatOpenAICompletions({
    model,
    apiKey: "x",
    maxRetries: 0,
    configuration: { baseURL, fetch },
  });
  const echo = tool(execute, { name: "echo", description: "Echo", schema: z.object({ text: z.string() }) });
  const agent = createAgent({ model: llm, tools: [echo], ...settingsFor?.(llm) });
  // Middleware adds nodes to each step, and a checkpointer keeps the history between turns.
  const config = { streamMode: "messages", recursionLimit: maxSteps * 4 + 5, configurable: { thread_id: "t" } };
  for (const content of prompts) {
    const stream = await agent.stream({ messages: [{ role: "user", content }] }, config);
    for await (const [message] of stream) if (message.type === "ai" && message.content) onText(message.text);
  }
}
