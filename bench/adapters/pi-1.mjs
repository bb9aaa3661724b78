// pi's current line. It takes plain JSON Schema and validates it itself, so no zod.
import { Agent } from "@earendil-works/pi-agent-core";
import { streamSimple } from "@earendil-works/pi-ai/api/openai-completions";
export async function run({ fetch, baseURL, execute, onText, model: id = "gpt-4o", prompts = ["go"] }) {
  const model = {
    id,
    name: id,
    api: "openai-completions",
    provider: "openai",
    baseUrl: baseURL,
    reasoning: false,
    input: ["text"],
    cost: { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 },
    contextWindow: 1e6,
    maxTokens: 4096,
  };
  const echo = {
    name: "echo",
    label: "echo",
    description: "Echo",
    parameters: { type: "object", properties: { text: { type: "string" } }, required: ["text"] },
    execute: async (_id, args) => ({ content: [{ type: "text", text: await execute(args) }], details: {} }),
  };
  const agent = new Agent({
    initialState: { model, tools: [echo] },
    streamFn: (m, context, o) => streamSimple(m, context, { ...o, apiKey: "x", fetch }),
  });
  agent.subscribe((e) => {
    if (e.type === "message_update" && e.assistantMessageEvent.type === "text_delta")
      onText(e.assistantMessageEvent.delta);
  });
  for (const prompt of prompts) {
    await agent.prompt(prompt);
    if (agent.state.errorMessage) throw new Error(agent.state.errorMessage);
  }
}
