import { newId } from "../../runtime/ids.js";
import type { Conversation, OpenCall } from "../log/conversation.js";
import type { Change } from "../log/entry.js";
import type { ToolResult } from "../tool.js";
import { messageOf } from "../values/errors.js";
import { toContent } from "../values/input.js";
import { isObject, isTooDeep, type Json, toJson } from "../values/json.js";
import type { ContentPart, ToolCall, ToolErrorKind, ToolMessage } from "../values/message.js";
import { clip } from "../values/text.js";

export const MAY_HAVE_RUN = "It may or may not have taken effect. Check before you try it again.";
export const OUTCOME_UNKNOWN = `The tool was interrupted: outcome unknown. ${MAY_HAVE_RUN}`;

const RESULT_KEYS = ["content", "details", "error", "endRun"];
const ERROR_KINDS: unknown[] = [
  undefined,
  "failed",
  "invalid",
  "timeout",
  "denied",
  "aborted",
  "outcome_unknown",
] satisfies ToolResult["error"][];

/** What a tool returned, as a result. Data that merely has a `content` field among others is still data. */
export function toResult(value: unknown): ToolResult {
  if (typeof value === "string") return { content: value };
  const isResult =
    isObject(value) &&
    "content" in value &&
    ERROR_KINDS.includes(value.error) &&
    Object.keys(value).every((key) => RESULT_KEYS.includes(key));
  const result = isResult ? value : { content: value };
  const { content } = result;
  // Only a result can hold parts: a bare array is data.
  if (typeof content === "string" || (isResult && Array.isArray(content) && content.length && content.every(isPart))) {
    return { ...result, content };
  }
  try {
    return { ...result, content: JSON.stringify(content) ?? "" };
  } catch (error) {
    return { content: unusable(error), error: "failed" };
  }
}

const isPart = (part: unknown): boolean =>
  typeof part === "string" || (isObject(part) && (part.type === "text" || part.type === "image"));

const unusable = (error: unknown): string => `The tool ran, but its result is unusable: ${messageOf(error)}`;

/** Never rejects: by now the tool has run, and the log must say so. */
export async function toToolMessage(call: ToolCall, result: ToolResult, maxLength: number): Promise<ToolMessage> {
  try {
    let room = maxLength;
    const content = (await toContent(result.content)).map((part): ContentPart => {
      if (part.type !== "text") return part;
      const text = clip(part.text, Math.max(room, 0));
      room -= part.text.length;
      return { type: "text", text };
    });
    const { details, error, endRun } = result;
    const extras = toJson({ details: details as Json, error, endRun });
    if (isTooDeep(extras.details)) throw new Error("its details are nested too deeply");
    return toolMessage(call, content, extras);
  } catch (error) {
    return failureMessage(call, "failed", unusable(error));
  }
}

function failureMessage(call: ToolCall, error: ToolErrorKind, text: string): ToolMessage {
  return toolMessage(call, [{ type: "text", text }], { error });
}

function toolMessage({ id, name }: ToolCall, content: ContentPart[], extras: Partial<ToolMessage>): ToolMessage {
  return { role: "tool", id: newId(), callId: id, name, content, ...extras };
}

/** Gives every open call a result without running it. No provider accepts a call that has none. */
export function closeCalls({ calls }: Conversation, reason: "aborted" | "declined" | "cancelled"): Change[] {
  const close = ({ call, running, pending, checkpoint }: OpenCall): ToolMessage => {
    if (running && reason === "aborted")
      return failureMessage(call, "aborted", `The tool was stopped. ${MAY_HAVE_RUN}`);
    if (pending && reason === "declined") {
      const sofar = checkpoint === undefined ? "" : ` Part of the call had run. ${MAY_HAVE_RUN}`;
      return failureMessage(call, "denied", `The user declined this ${pending.kind}.${sofar}`);
    }
    if (running || checkpoint !== undefined) return failureMessage(call, "outcome_unknown", OUTCOME_UNKNOWN);
    return failureMessage(call, "aborted", "The call was cancelled.");
  };
  return Array.from(calls.values(), (open) => ({ type: "message", message: open.result ?? close(open) }));
}
