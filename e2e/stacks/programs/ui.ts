import { createAgent, type Message, type Pending, type Tool, type ToolContext, tool, toolGuard } from "tabagent";
import { openai } from "tabagent/openai";
import { useSession } from "tabagent/react";
import { watchSession } from "tabagent/sessions";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";
import * as z from "zod";

const weather = tool({
  name: "weather",
  description: "",
  input: z.object({ city: z.string(), unit: z.string().default("C") }),
  async run({ city, unit }, { app }: ToolContext<{ key: string }>) {
    return city ? { content: unit.trim() + app.key, details: { degrees: 3 } } : "none";
  },
});
const search = tool({
  name: "search",
  description: "",
  input: { type: "object", properties: { query: { type: "string" } }, required: ["query"] },
  run: ({ query }) => query.trim(),
});
const tools = [weather, search, ...workspaceTools(memoryWorkspace())] as const;
const agent = createAgent({ engine: openai({ model: "m" }), tools });
const isTool = toolGuard(tools);
const own = [weather, search];
export const isSearch = (message: Message) => toolGuard(own)(message, "search");

export function draw(message: Message, pending: Pending): void {
  if (isTool(message, "weather")) {
    message.details?.degrees.toFixed();
    // @ts-expect-error
    message.details?.wind.toFixed();
  }
  for (const part of message.role === "assistant" ? message.content : []) {
    if (isTool(part, "weather")) part.input.city.trim();
    else if (isTool(part, "search")) part.input.query.trim();
  }
  if (isTool(pending, "search")) {
    pending.input.query.trim();
    // @ts-expect-error
    pending.input.query.toFixed();
  }
  // @ts-expect-error
  isTool(pending, "wether");
}

export async function useOutput(): Promise<void> {
  for (const chat of [useSession(agent), watchSession(agent)]) {
    const { output } = await chat.send("How warm?", { output: z.object({ degrees: z.number() }) });
    output?.degrees.toFixed();
    // @ts-expect-error
    output?.degrees.trim();
  }
}

// A tool's name is no part of what makes two tools interchangeable.
const first = tool({ name: "first", description: "", run: () => 1 });
const second = tool({ name: "second", description: "", run: () => agent.session() });
[first].push(second);
export const explicit: Tool = tool<{ type: "object" }, unknown>({ name: "third", description: "", run: () => 1 });
