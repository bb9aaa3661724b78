import { newId } from "../runtime/ids.js";
import type { Reply, ReplyCall } from "./engine.js";
import { isObject, isTooDeep, type JsonObject, parseJson, toJson } from "./json.js";
import { type AssistantMessage, type AssistantPart, addUsage, NO_USAGE } from "./message.js";

const MAX_ARGUMENTS_LENGTH = 16_000_000;

/** Gives every call an object as its input. One that cannot be read gets an empty input and a correction. */
export function readCalls(reply: Reply): Reply {
  const content = reply.content.map((part, index) => {
    if (part.type !== "tool_call") return part;
    const mayBeCut = reply.finishReason === "length" && index === reply.content.length - 1;
    return { ...part, ...readInput(part, mayBeCut) };
  });
  return { ...reply, content };
}

function readInput({ input, error }: ReplyCall, mayBeCut: boolean): { input: JsonObject; error?: string } {
  if (error) return { input: {}, error };
  const refuse = (problem: string) => ({ input: {}, error: `The call did not run: its arguments ${problem}.` });

  let value: unknown = input ?? "";
  if (typeof value === "string" && value.length > MAX_ARGUMENTS_LENGTH) return refuse("are too long");
  // Twice, since some servers encode the arguments twice.
  for (let pass = 0; pass < 2 && typeof value === "string"; pass++) {
    if (!value.trim()) value = mayBeCut ? undefined : null;
    else value = parseJson(value) ?? parseJson(withoutTrailingGarbage(value));
  }
  if (value === null) return { input: {} };
  if (isObject(value)) return isTooDeep(value) ? refuse("are nested too deeply") : { input: value as JsonObject };
  return refuse(mayBeCut ? "were cut off by the output limit. Send shorter ones" : "are not a valid JSON object");
}

/** A tail with a quote in it may be more arguments, and a call must never run on a part of them. */
function withoutTrailingGarbage(text: string): string {
  const end = text.lastIndexOf("}") + 1;
  return end && !/["{]/.test(text.slice(end)) ? text.slice(0, end) : text;
}

export function toAssistantMessage(reply: Reply, engineId: string): AssistantMessage {
  const content = readCalls(reply).content.flatMap((part): AssistantPart | [] => {
    if (part.type === "tool_call") return { ...part, id: newId(), input: part.input as JsonObject };
    return part.text || part.meta ? part : [];
  });
  const hasCalls = content.some(({ type }) => type === "tool_call");
  const { finishReason = "stop" } = reply;
  return {
    role: "assistant",
    id: newId(),
    content: toJson(content),
    model: reply.model ?? engineId,
    // Some servers say "stop" after calls.
    finishReason:
      finishReason !== "stop" && finishReason !== "tool_calls" ? finishReason : hasCalls ? "tool_calls" : "stop",
    usage: addUsage(NO_USAGE, reply.usage),
  };
}
