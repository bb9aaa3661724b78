// pi takes TypeBox schemas, not zod, and has no fetch option: the harness replaces the global fetch.
import { Agent } from "@mariozechner/pi-agent-core";
import { Type } from "@mariozechner/pi-ai";
export async function run({ baseURL, execute, onText, model: id = "gpt-4o", prompts = ["go"] }) {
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
    parameters: Type.Object({ text: Type.String() }),
    execute: async (_id, args) => ({ content: [{ type: "text", text: await execute(args) }], details: {} }),
  };
  const agent = new Agent({ initialState: { model, tools: [echo] }, getApiKey: () => "x" });
  agent.subscribe((e) => {
    if (e.type === "message_update" && e.assistantMessageEvent.type === "text_delta")
      onText(e.assistantMessageEvent.delta);
  });
  for (const prompt of prompts) {
    await agent.prompt(prompt);
    if (agent.state.errorMessage) throw new Error(agent.state.errorMessage);
  }
}
