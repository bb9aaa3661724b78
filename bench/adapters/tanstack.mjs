import { chat, maxIterations, toolDefinition } from "@tanstack/ai";
import { createOpenaiChatCompletions } from "@tanstack/ai-openai";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const adapter = createOpenaiChatCompletions("gpt-4o", "x", { baseURL, fetch, dangerouslyAllowBrowser: true });
  const echo = toolDefinition({
    name: "echo",
    description: "Echo",
    inputSchema: z.object({ text: z.string() }),
  }).server(execute);
  for await (const e of chat({
    adapter,
    threadId: "t",
    messages: [{ role: "user", content: "go" }],
    tools: [echo],
    agentLoopStrategy: maxIterations(maxSteps),
  })) {
    if (e.type === "TEXT_MESSAGE_CONTENT") onText(e.delta);
    else if (e.type === "RUN_ERROR") throw new Error(e.message);
  }
}
