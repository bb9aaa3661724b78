import { createOpenAI } from "@ai-sdk/openai";
import { stepCountIs, ToolLoopAgent, tool } from "ai";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps, model = "gpt-4o", prompts = ["go"] }, settings) {
  const agent = new ToolLoopAgent({
    model: createOpenAI({ apiKey: "x", baseURL, fetch }).chat(model),
    tools: { echo: tool({ description: "Echo", inputSchema: z.object({ text: z.string() }), execute }) },
    stopWhen: stepCountIs(maxSteps),
    ...settings,
  });
  const messages = [];
  let result;
  for (const content of prompts) {
    if (result) messages.push(...(await result.responseMessages));
    messages.push({ role: "user", content });
    result = await agent.stream({ messages });
    for await (const part of result.fullStream) {
      if (part.type === "text-delta") onText(part.text);
      else if (part.type === "error") throw part.error;
    }
  }
}
