// This folder holds the plain data that all else passes around: messages, events, errors and JSON. Nothing here knows
// of a run or a store.
import type { Json, JsonObject } from "./json.js";

interface Replayable {
  /** A provider's own data, such as a signature. It goes back unchanged to the model that made it, and to no other. */
  readonly meta?: JsonObject;
}

export interface TextPart extends Replayable {
  readonly type: "text";
  readonly text: string;
  /** The sources that the provider gives for a reply's text. */
  readonly citations?: readonly Citation[];
  /** Set if the text is that of a file. */
  readonly file?: AttachedFile;
  /** @internal What a protocol sends in place of the text. It is never stored. */
  readonly wire?: object;
}

export interface AttachedFile {
  readonly name: string;
  /** A PDF itself, as a `data:` URL. */
  readonly source?: string;
  /** Why a PDF's text could not be read, if so. */
  readonly unread?: string;
}

export interface Citation {
  readonly url?: string;
  readonly title?: string;
  /** The source's own words. */
  readonly quote?: string;
  /** The span of the part's text that it supports. Default: all of it. */
  readonly start?: number;
  readonly end?: number;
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

/** An image that the model made. `text` describes it, if the provider did. */
export interface GeneratedImage extends ImagePart, Replayable {
  readonly text: string;
}

/** A use of one of the provider's own tools, or its outcome. It ran on the provider's side. */
export interface ProviderToolPart extends Replayable {
  readonly type: "provider_tool";
  readonly name: string;
  /** Its query, code or output, for people. `meta` has all of it, in the provider's form. */
  readonly text: string;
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
export type AssistantPart = TextPart | ThinkingPart | ToolCall | GeneratedImage | ProviderToolPart;

/**
 * `error` and `aborted` mark a partial reply. `safety` is a provider's filter, `refusal` the model's own choice. After
 * `paused`, the provider's break in a long turn, the model is called again.
 */
export type FinishReason = "stop" | "tool_calls" | "length" | "refusal" | "safety" | "paused" | "error" | "aborted";

export interface Usage {
  /** The whole prompt, cached part included. */
  readonly inputTokens: number;
  readonly outputTokens: number;
  readonly cachedTokens: number;
  readonly reasoningTokens: number;
  /** The part of the prompt that was written to the provider's cache, if any was. */
  readonly cacheWriteTokens?: number;
  /** As the provider reported it, in US dollars, or by the engine's `prices`. Missing if neither is known. */
  readonly cost?: number;
}

export interface UserMessage {
  readonly role: "user";
  readonly id: string;
  readonly content: readonly ContentPart[];
  /** Set on a message that joined a request in progress, from `steer` or to correct a reply. */
  readonly source?: "steer" | "correction";
}

export interface AssistantMessage {
  readonly role: "assistant";
  readonly id: string;
  readonly content: readonly AssistantPart[];
  /** The id of the engine that wrote it. */
  readonly model: string;
  /** Tells apart servers that have a model of the same name. It does not reveal the address. */
  readonly server?: string;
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

const USAGE_KEYS = [...Object.keys(NO_USAGE), "cacheWriteTokens", "cost"] as (keyof Usage)[];

export function addUsage(a: Usage, b: Partial<Usage> = {}): Usage {
  const sum = { ...a };
  for (const key of USAGE_KEYS) {
    const amount = b[key];
    // A cost of 0 is news. No cache writes are not.
    if (amount || (amount === 0 && key === "cost")) sum[key] = (sum[key] ?? 0) + amount;
  }
  return sum;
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

/** Whether a reply holds neither an answer nor a call. */
export function isBlank({
  content,
}: {
  readonly content: readonly { readonly type: string; readonly text?: string }[];
}): boolean {
  return !content.some((part) => (part.type === "text" ? part.text?.trim() : /^(tool_call|image)$/.test(part.type)));
}

/** Whether a model ended its turn with such a reply. */
export const isBlankStop = (message: Message | undefined): boolean =>
  message?.role === "assistant" && message.finishReason === "stop" && message.model !== "app" && isBlank(message);
