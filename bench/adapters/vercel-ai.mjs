import { createOpenAI } from "@ai-sdk/openai";
import { stepCountIs, ToolLoopAgent, tool } from "ai";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const agent = new ToolLoopAgent({
    model: createOpenAI({ apiKey: "x", baseURL, fetch }).chat("gpt-4o"),
    tools: { echo: tool({ description: "Echo", inputSchema: z.object({ text: z.string() }), execute }) },
    stopWhen: stepCountIs(maxSteps),
  });
  for await (const part of (await agent.stream({ prompt: "go" })).fullStream) {
    if (part.type === "text-delta") onText(part.text);
    else if (part.type === "error") throw part.error;
  }
}
