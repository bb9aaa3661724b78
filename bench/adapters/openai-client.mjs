import OpenAI from "openai";
import { zodFunction } from "openai/helpers/zod";
import * as z from "zod";
export async function run({ fetch, baseURL, execute, onText, maxSteps, model = "gpt-4o", prompts = ["go"] }) {
  const client = new OpenAI({ apiKey: "x", baseURL, fetch, dangerouslyAllowBrowser: true });
  const tools = [
    zodFunction({ name: "echo", description: "Echo", parameters: z.object({ text: z.string() }), function: execute }),
  ];
  let messages = [];
  for (const content of prompts) {
    const runner = client.chat.completions
      .runTools(
        { model, stream: true, messages: [...messages, { role: "user", content }], tools },
        { maxChatCompletions: maxSteps },
      )
      .on("content", (delta) => onText(delta));
    await runner.done();
    messages = runner.messages;
  }
}
