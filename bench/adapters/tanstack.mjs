import { chat, maxIterations, toolDefinition } from "@tanstack/ai";
import { createOpenaiChatCompletions } from "@tanstack/ai-openai";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps, model = "gpt-4o", prompts = ["go"] }) {
  const adapter = createOpenaiChatCompletions(model, "x", { baseURL, fetch, dangerouslyAllowBrowser: true });
  const echo = toolDefinition({
    name: "echo",
    description: "Echo",
    inputSchema: z.object({ text: z.string() }),
  }).server(execute);
  let history = [];
  const keepHistory = {
    name: "history",
    onFinish({ messages }) {
      history = messages;
    },
  };
  for (const content of prompts) {
    for await (const e of chat({
      adapter,
      threadId: "t",
      messages: [...history, { role: "user", content }],
      middleware: prompts.length > 1 ? [keepHistory] : undefined,
      tools: [echo],
      agentLoopStrategy: maxIterations(maxSteps),
    })) {
      if (e.type === "TEXT_MESSAGE_CONTENT") onText(e.delta);
      else if (e.type === "RUN_ERROR") throw new Error(e.message);
    }
  }
}
