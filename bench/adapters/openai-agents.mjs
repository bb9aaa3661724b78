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
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const model = new OpenAIChatCompletionsModel(
    new OpenAI({ apiKey: "x", baseURL, fetch, dangerouslyAllowBrowser: true }),
    "gpt-4o",
  );
  const echo = tool({ name: "echo", description: "Echo", parameters: z.object({ text: z.string() }), execute });
  const agent = new Agent({ name: "a", model, tools: [echo] });
  const result = await new Runner({ tracingDisabled: true }).run(agent, "go", { stream: true, maxTurns: maxSteps });
  for await (const e of result)
    if (e.type === "raw_model_stream_event" && e.data.type === "output_text_delta") onText(e.data.delta);
  await result.completed;
}
