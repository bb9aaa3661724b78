import { type ContentPart, callsOf, type Message, textOf } from "../../core/values/message.js";

export interface WireMessage {
  readonly id: string;
  readonly role: "user" | "assistant" | "tool" | "reasoning";
  readonly [field: string]: unknown;
}

/** A reply streams before the log has given it an id, so it is named by its place: after this message of the log. */
export const replyIdAfter = (previous: Message | undefined): string => `${previous?.id ?? "start"}-reply`;
export const reasoningIdOf = (replyId: string): string => `${replyId}-reasoning`;
export const callIdOf = (replyId: string, index: number): string => `${replyId}-call-${index}`;

/** A message of the log as the protocol's messages. `wireId` gives the client's id for one of the log's. */
export function shownAs(message: Message, wireId: (id: string) => string): WireMessage[] {
  const id = wireId(message.id);
  if (message.role === "user") return [{ id, role: "user", content: wireContentOf(message.content) }];
  if (message.role === "tool") {
    const { callId, content, error } = message;
    return [{ id, role: "tool", toolCallId: wireId(callId), content: wireContentOf(content), error }];
  }
  const reasoning = message.content.map((part) => (part.type === "thinking" ? part.text : "")).join("");
  const content = textOf(message) || undefined;
  const calls = callsOf(message).map((call) => ({
    id: wireId(call.id),
    type: "function",
    function: { name: call.name, arguments: JSON.stringify(call.input) },
  }));
  const shown: WireMessage[] = reasoning ? [{ id: reasoningIdOf(id), role: "reasoning", content: reasoning }] : [];
  if (content || calls.length) shown.push({ id, role: "assistant", content, toolCalls: calls[0] && calls });
  return shown;
}

export function wireContentOf(content: readonly ContentPart[]): string | object[] {
  const texts = content.flatMap((part) => (part.type === "text" ? part.text : []));
  if (texts.length === content.length) return texts.join("\n\n");
  return content.map((part) => {
    if (part.type === "text") return { type: "text", text: part.text };
    const [prefix, mimeType] = /^data:([^;,]+);base64,/.exec(part.source) ?? [];
    const value = part.source.slice(prefix?.length);
    return { type: "image", source: { type: prefix ? "data" : "url", value, mimeType } };
  });
}
