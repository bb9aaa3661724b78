import {
  type Agent,
  createAgent,
  type Infer,
  type Message,
  type Pending,
  type Schema,
  type Tool,
  type ToolContext,
  tool,
  toolGuard,
} from "tabagent";
import { renderer as domRenderer } from "tabagent/element";
import { openai } from "tabagent/openai";
import { useSession } from "tabagent/react";
import { watchSession } from "tabagent/sessions";
import { renderer } from "tabagent/ui";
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

export const weatherView = renderer(weather, (view) => {
  // @ts-expect-error
  view.input.city.trim();
  // @ts-expect-error
  view.result?.details?.wind;
  return view.status === "done" ? view.input.city.trim() + view.result?.details?.degrees.toFixed() : view.input.city;
});

export const anyAgent: Agent = agent;

export function embed(): void {
  const chat = document.createElement("tab-agent");
  chat.agent = agent;
  chat.tools = tools;
  chat.labels = { title: "Weather", error_auth: "Sign in", tool_weather: "Forecast" };
  chat.renderers = [domRenderer(search, ({ input }, box) => box.append(input.query?.trim() ?? ""))];
  chat.addEventListener("text_delta", ({ detail }) => detail.text.trim());
  chat.addEventListener("click", ({ clientX }) => clientX);
  // @ts-expect-error
  chat.labels = { titel: "Weather" };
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

// Wrappers, whose types a declaration file must be able to name.
export const withSchema = <const S extends Schema>(input: S, run: (input: Infer<S>) => unknown) =>
  tool({ name: "wrapped", description: "", input, run });
export const withName = <Name extends string>(name: Name) => tool({ name, description: "", run: () => 1 });
export const draft = watchSession(agent).get().draft;
[first].push(tool({ name: "first", description: "", run: () => "another result" }));

// An object with no `content` is data for the model, whatever its keys.
const record = tool({ name: "record", description: "", run: () => ({ id: 1, details: { size: 2 } }) });
// @ts-expect-error
export const size = (message: Message) => toolGuard([record])(message, "record") && message.details?.size;
