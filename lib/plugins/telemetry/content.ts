// Messages in the form that the GenAI conventions give them. Images and signatures are left out.
import type { ModelRequest, Reply } from "../../core/engine.js";
import type { Input } from "../../core/values/input.js";
import { type Message, textOf } from "../../core/values/message.js";
import type { Attributes } from "./span.js";

export function promptContent({ instructions, context, messages, tools }: ModelRequest): Attributes {
  const system = [instructions, context].filter(Boolean).map((content) => ({ type: "text", content }));
  return {
    "gen_ai.system_instructions": system.length ? JSON.stringify(system) : undefined,
    "gen_ai.input.messages": JSON.stringify(messages.map(messageOf)),
    "gen_ai.tool.definitions": tools.length
      ? JSON.stringify(tools.map((spec) => ({ type: "function", ...spec })))
      : undefined,
  };
}

export function replyContent({ content }: Reply, finishReason: string): Attributes {
  const message = { role: "assistant", parts: content.flatMap(partsOf), finish_reason: finishReason };
  return { "gen_ai.output.messages": JSON.stringify([message]) };
}

export function textIn(input: Input | undefined): string | undefined {
  if (!Array.isArray(input)) return input as string | undefined;
  return input.map((part) => (typeof part === "string" ? part : (part?.text ?? "[image]"))).join("\n");
}

function messageOf(message: Message): object {
  const parts =
    message.role === "tool"
      ? [{ type: "tool_call_response", id: message.callId, response: textOf(message) }]
      : message.content.flatMap(partsOf);
  return { role: message.role, parts };
}

function partsOf(part: Reply["content"][number] | Message["content"][number]): object[] {
  if (part.type === "image") return [{ type: "image" }];
  if (part.type === "tool_call") {
    return [{ type: "tool_call", id: "id" in part ? part.id : undefined, name: part.name, arguments: part.input }];
  }
  return part.text ? [{ type: part.type === "thinking" ? "reasoning" : part.type, content: part.text }] : [];
}
