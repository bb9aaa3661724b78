// The stored conversation as UI messages. Replies are folded from the chunks of a stream, so that the two agree.
import type { Message } from "../../core/values/message.js";
import type { Pending } from "../../core/values/question.js";
import { isDiscardNote } from "./discarded.js";
import { toFilePart } from "./files.js";
import type { Chunk, StoredMessage, StoredPart, ToolPart, ToolState } from "./protocol.js";
import { replyIdOf, type Turn } from "./turns.js";
import { Writer } from "./writer.js";

export function toUiMessages({ request, replies }: Turn, pending: readonly Pending[]): StoredMessage[] {
  const said = request.content
    .filter((part): boolean => !isDiscardNote(part))
    .map((part): StoredPart => (part.type === "text" ? { type: "text", text: part.text } : toFilePart(part)));
  const messages: StoredMessage[] = [
    { id: request.id, role: "user", parts: said },
    { id: replyIdOf(request), role: "assistant", parts: partsOf(replies, pending) },
  ];
  return messages.filter(({ parts }) => parts.length);
}

function partsOf(replies: readonly Message[], pending: readonly Pending[]): StoredPart[] {
  const parts: StoredPart[] = [];
  const calls = new Map<string, { readonly index: number; readonly part: ToolPart }>();
  const setState = (toolCallId: string, state: ToolState): void => {
    const call = calls.get(toolCallId);
    if (call) parts[call.index] = { ...call.part, ...state };
  };
  let text = "";

  function fold(chunk: Chunk): void {
    switch (chunk.type) {
      case "start-step":
        parts.push({ type: "step-start" });
        break;
      case "text-delta":
      case "reasoning-delta":
        text += chunk.delta;
        break;
      case "text-end":
      case "reasoning-end": {
        const type = chunk.type === "text-end" ? "text" : "reasoning";
        parts.push({ type, text, state: "done", providerMetadata: chunk.providerMetadata });
        text = "";
        break;
      }
      case "tool-input-available": {
        const { toolCallId, toolName, input, providerExecuted, providerMetadata: callProviderMetadata } = chunk;
        const kind = chunk.dynamic
          ? ({ type: "dynamic-tool", toolName } as const)
          : { type: `tool-${toolName}` as const };
        const part = { ...kind, toolCallId, input, providerExecuted, callProviderMetadata };
        calls.set(toolCallId, { index: parts.length, part });
        setState(toolCallId, { state: "input-available" });
        break;
      }
      case "tool-approval-request":
        setState(chunk.toolCallId, { state: "approval-requested", approval: { id: chunk.approvalId } });
        break;
      case "tool-output-available":
        setState(chunk.toolCallId, { state: "output-available", output: chunk.output });
        break;
      case "tool-output-error":
        setState(chunk.toolCallId, { state: "output-error", errorText: chunk.errorText });
        break;
      case "tool-output-denied":
        setState(chunk.toolCallId, { state: "output-denied", approval: { id: chunk.toolCallId, approved: false } });
        break;
      default:
        if ("data" in chunk || "sourceId" in chunk || chunk.type === "file") parts.push(chunk);
    }
  }

  const writer = new Writer(fold);
  for (const reply of replies) writer.message(reply);
  for (const item of pending) writer.ask(item);
  return parts;
}
