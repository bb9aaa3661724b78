// The parts of the AI SDK's UI messages, and of their stream, that `ai` 6 and 7 share. Source: ai, ui-message-stream/.

/** Ties a part to the log, since a streamed part needs an id before the log has given it one. */
export type Origin = { tabagent: { messageId: string; callId?: string } };

type Data = { type: `data-${string}`; id?: string; data: unknown; transient?: boolean };
type File = { type: "file"; url: string; mediaType: string };
type Source =
  | { type: "source-url"; sourceId: string; url: string; title?: string }
  | { type: "source-document"; sourceId: string; mediaType: string; title: string };
type Call = { toolCallId: string; toolName: string; providerExecuted?: boolean; dynamic?: boolean };

export type Chunk =
  | { type: "start"; messageId: string }
  | { type: "start-step" }
  | { type: "finish-step" }
  | { type: "text-start"; id: string }
  | { type: "reasoning-start"; id: string }
  | { type: "text-delta"; id: string; delta: string }
  | { type: "reasoning-delta"; id: string; delta: string }
  | { type: "text-end"; id: string; providerMetadata?: Origin }
  | { type: "reasoning-end"; id: string; providerMetadata?: Origin }
  | ({ type: "tool-input-start" } & Call)
  | { type: "tool-input-delta"; toolCallId: string; inputTextDelta: string }
  | ({ type: "tool-input-available"; input: unknown; providerMetadata: Origin } & Call)
  | { type: "tool-approval-request"; toolCallId: string; approvalId: string }
  | { type: "tool-output-available"; toolCallId: string; output: unknown }
  | { type: "tool-output-error"; toolCallId: string; errorText: string }
  | { type: "tool-output-denied"; toolCallId: string }
  | { type: "finish"; finishReason: "stop" | "length" | "content-filter" | "tool-calls" | "other" }
  | { type: "abort" }
  | { type: "error"; errorText: string }
  | Data
  | File
  | Source;

export type ToolState =
  | { state: "input-available" }
  | { state: "approval-requested"; approval: { id: string } }
  | { state: "output-available"; output: unknown }
  | { state: "output-error"; errorText: string }
  | { state: "output-denied"; approval: { id: string; approved: false } };

export type ToolPart = ({ type: `tool-${string}` } | { type: "dynamic-tool"; toolName: string }) & {
  toolCallId: string;
  input: unknown;
  providerExecuted?: boolean;
  callProviderMetadata?: Origin;
};

export type StoredPart =
  | { type: "step-start" }
  | { type: "text"; text: string; state?: "done"; providerMetadata?: Origin }
  | { type: "reasoning"; text: string; state?: "done"; providerMetadata?: Origin }
  | (ToolPart & ToolState)
  | Data
  | File
  | Source;

/** A message as we give it to `useChat`. */
export interface StoredMessage {
  id: string;
  role: "system" | "user" | "assistant";
  parts: StoredPart[];
}

/** A message as `useChat` gives it to us. */
export interface ShownMessage {
  readonly id: string;
  readonly role: string;
  readonly parts: readonly ShownPart[];
}

export interface ShownPart {
  readonly type: string;
  readonly text?: string;
  readonly url?: string;
  readonly mediaType?: string;
  readonly filename?: string;
  readonly toolCallId?: string;
  readonly state?: string;
  readonly output?: unknown;
  readonly data?: unknown;
  readonly approval?: { readonly id: string; readonly approved?: boolean; readonly reason?: string };
  readonly providerMetadata?: object;
  readonly callProviderMetadata?: object;
}

export const originOf = (part: ShownPart): Origin["tabagent"] | undefined =>
  ((part.callProviderMetadata ?? part.providerMetadata) as Partial<Origin> | undefined)?.tabagent;
