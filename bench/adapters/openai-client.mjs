import OpenAI from "openai";
import { zodFunction } from "openai/helpers/zod";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const client = new OpenAI({ apiKey: "x", baseURL, fetch, dangerouslyAllowBrowser: true });
  const tools = [
    zodFunction({ name: "echo", description: "Echo", parameters: z.object({ text: z.string() }), function: execute }),
  ];
  await client.chat.completions
    .runTools(
      { model: "gpt-4o", stream: true, messages: [{ role: "user", content: "go" }], tools },
      { maxChatCompletions: maxSteps },
    )
    .on("content", (delta) => onText(delta))
    .done();
}
