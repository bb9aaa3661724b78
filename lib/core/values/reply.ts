import { newId } from "../../runtime/ids.js";
import type { Reply } from "../engine.js";
import { readCalls } from "./arguments.js";
import { toJson } from "./json.js";
import { type AssistantMessage, type AssistantPart, addUsage, NO_USAGE } from "./message.js";

export function toAssistantMessage(reply: Reply, engineId: string): AssistantMessage {
  // The calls that `readCalls` gives are copies, so they can take their ids in place.
  const content = readCalls(reply)
    .filter((part) => (part.type !== "text" && part.type !== "thinking") || part.text || part.meta)
    .map((part) => (part.type === "tool_call" ? Object.assign(part, { id: newId() }) : part)) as AssistantPart[];
  const hasCalls = content.some(({ type }) => type === "tool_call");
  const { finishReason = "stop" } = reply;
  return {
    role: "assistant",
    id: newId(),
    content: toJson(content),
    model: reply.model ?? engineId,
    ...(reply.server && { server: reply.server }),
    // Some servers say "stop" after calls.
    finishReason:
      finishReason !== "stop" && finishReason !== "tool_calls" ? finishReason : hasCalls ? "tool_calls" : "stop",
    usage: addUsage(NO_USAGE, reply.usage),
  };
}
