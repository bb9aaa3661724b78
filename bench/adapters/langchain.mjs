import { ChatOpenAICompletions } from "@langchain/openai";
import { createAgent, tool } from "langchain";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const model = new ChatOpenAICompletions({
    model: "gpt-4o",
    apiKey: "x",
    maxRetries: 0,
    configuration: { baseURL, fetch },
  });
  const echo = tool(execute, { name: "echo", description: "Echo", schema: z.object({ text: z.string() }) });
  const stream = await createAgent({ model, tools: [echo] }).stream(
    { messages: [{ role: "user", content: "go" }] },
    { streamMode: "messages", recursionLimit: maxSteps * 2 + 5 },
  );
  for await (const [message] of stream) if (message.type === "ai" && message.content) onText(message.text);
}
