import type { Json, JsonObject } from "./json.js";

interface Replayable {
  /** A provider's own data, such as a signature. It goes back unchanged to the model that made it, and to no other. */
  readonly meta?: JsonObject;
}

export interface TextPart extends Replayable {
  readonly type: "text";
  readonly text: string;
}

export interface ThinkingPart extends Replayable {
  readonly type: "thinking";
  readonly text: string;
}

export interface ImagePart {
  readonly type: "image";
  /** An `http(s):` URL, or a base64 `data:` URL. */
  readonly source: string;
}

export interface ToolCall extends Replayable {
  readonly type: "tool_call";
  /** Unique, and stable across reloads. */
  readonly id: string;
  /** The provider's id, which may be missing or repeated. Only for the wire. */
  readonly providerId?: string;
  readonly name: string;
  readonly input: JsonObject;
  /** Why the call could not be read. It never runs: `input` is empty, and the model gets this text as the result. */
  readonly error?: string;
}

export type ContentPart = TextPart | ImagePart;
export type AssistantPart = TextPart | ThinkingPart | ToolCall;

/** `error` and `aborted` mark a partial reply. `safety` is a provider's filter, `refusal` the model's own choice. */
export type FinishReason = "stop" | "tool_calls" | "length" | "refusal" | "safety" | "error" | "aborted";

export interface Usage {
  /** The whole prompt, cached part included. */
  readonly inputTokens: number;
  readonly outputTokens: number;
  readonly cachedTokens: number;
  readonly reasoningTokens: number;
}

export interface UserMessage {
  readonly role: "user";
  readonly id: string;
  readonly content: readonly ContentPart[];
  /** Set on a message that joined a request in progress, from `steer` or to correct typed output. */
  readonly source?: "steer" | "correction";
}

export interface AssistantMessage {
  readonly role: "assistant";
  readonly id: string;
  readonly content: readonly AssistantPart[];
  /** The id of the engine that wrote it. */
  readonly model: string;
  readonly finishReason: FinishReason;
  readonly usage: Usage;
}

/** `outcome_unknown`: the tool had started when its process died, and may or may not have taken effect. */
export type ToolErrorKind = "failed" | "invalid" | "timeout" | "denied" | "aborted" | "outcome_unknown";

export interface ToolMessage {
  readonly role: "tool";
  readonly id: string;
  readonly callId: string;
  readonly name: string;
  readonly content: readonly ContentPart[];
  /** For the UI. The model never sees it. */
  readonly details?: Json;
  readonly error?: ToolErrorKind;
  readonly endRun?: boolean;
  readonly durationMs?: number;
}

export type Message = UserMessage | AssistantMessage | ToolMessage;

export const NO_USAGE: Usage = { inputTokens: 0, outputTokens: 0, cachedTokens: 0, reasoningTokens: 0 };

export function addUsage(a: Usage, b: Partial<Usage> = {}): Usage {
  return {
    inputTokens: a.inputTokens + (b.inputTokens ?? 0),
    outputTokens: a.outputTokens + (b.outputTokens ?? 0),
    cachedTokens: a.cachedTokens + (b.cachedTokens ?? 0),
    reasoningTokens: a.reasoningTokens + (b.reasoningTokens ?? 0),
  };
}

/** The visible text of a message, without its thinking, calls or images. */
export function textOf(message: Pick<Message, "content">): string {
  let text = "";
  for (const part of message.content) if (part.type === "text") text += part.text;
  return text;
}

/** The user message that began the latest request, and all that has followed it. */
export function latestRequest(messages: readonly Message[]): Message[] {
  const start = messages.findLastIndex((message) => message.role === "user" && !message.source);
  return messages.slice(Math.max(start, 0));
}

export function callsOf(message: AssistantMessage): ToolCall[] {
  return message.content.filter((part) => part.type === "tool_call");
}
