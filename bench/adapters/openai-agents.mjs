import {
  Agent,
  OpenAIChatCompletionsModel,
  Runner,
  setTraceProcessors,
  setTracingDisabled,
  tool,
} from "@openai/agents";
import OpenAI from "openai7"; // the version @openai/agents depends on
import * as z from "zod";

setTracingDisabled(true);
setTraceProcessors([]);
export async function run({ fetch, baseURL, execute, onText, maxSteps, model = "gpt-4o", prompts = ["go"] }) {
  const llm = new OpenAIChatCompletionsModel(
    new OpenAI({ apiKey: "x", baseURL, fetch, dangerouslyAllowBrowser: true }),
    model,
  );
  const echo = tool({ name: "echo", description: "Echo", parameters: z.object({ text: z.string() }), execute });
  const agent = new Agent({ name: "a", model: llm, tools: [echo] });
  const runner = new Runner({ tracingDisabled: true });
  let result;
  for (const content of prompts) {
    const input = result ? [...result.history, { role: "user", content }] : content;
    result = await runner.run(agent, input, { stream: true, maxTurns: maxSteps });
    for await (const e of result)
      if (e.type === "raw_model_stream_event" && e.data.type === "output_text_delta") onText(e.data.delta);
    await result.completed;
  }
}
