// The parts of the AI SDK's provider specifications 3 and 4 that we use. Source: @ai-sdk/provider, language-model/.
import type { Json, JsonObject } from "../../core/values/json.js";

/** Patterns of the URLs that a provider fetches itself, by media type. */
type SupportedUrls = Readonly<Record<string, readonly RegExp[]>>;

/** The two versions take different options, so the methods' types are left open here, and `Callable` has ours. */
export interface LanguageModel {
  readonly specificationVersion: "v3" | "v4";
  readonly provider: string;
  readonly modelId: string;
  readonly supportedUrls: SupportedUrls | PromiseLike<SupportedUrls>;
  doGenerate(options: never): PromiseLike<unknown>;
  doStream(options: never): PromiseLike<unknown>;
}

export interface Callable {
  doGenerate(options: CallOptions): PromiseLike<Ending & { content: Content[]; warnings?: ProviderWarning[] }>;
  doStream(options: CallOptions): PromiseLike<{ stream: ReadableStream<StreamPart> }>;
}

export interface CallOptions {
  readonly prompt: readonly PromptMessage[];
  readonly tools?: readonly object[];
  readonly toolChoice?: { readonly type: string; readonly toolName?: string };
  readonly responseFormat?: { readonly type: "json"; readonly schema: JsonObject };
  readonly temperature?: number;
  readonly maxOutputTokens?: number;
  /** Only in version 4. */
  readonly reasoning?: "none" | "low" | "medium" | "high";
  readonly providerOptions?: Readonly<Record<string, object>>;
  readonly abortSignal?: AbortSignal;
}

export type PromptMessage =
  | { readonly role: "system"; readonly content: string }
  | { readonly role: "user" | "assistant" | "tool"; readonly content: object[] };

export interface ProviderWarning {
  readonly type: string;
  readonly feature?: string;
  readonly details?: string;
  readonly message?: string;
}

export interface Ending {
  readonly finishReason: { readonly unified: string; readonly raw?: string };
  readonly usage?: {
    readonly inputTokens?: { readonly total?: number; readonly cacheRead?: number; readonly cacheWrite?: number };
    readonly outputTokens?: { readonly total?: number; readonly reasoning?: number };
  };
}

export interface Source {
  readonly url?: string;
  readonly title?: string;
}

export interface SourceSpan {
  readonly source: Source;
  readonly startIndex?: number;
  readonly endIndex?: number;
  readonly citedText?: string;
}

/** Bare in version 3, and tagged in version 4. A string is base64. */
export type FileData = string | Uint8Array | { type: "data"; data: string | Uint8Array } | { type: "url"; url: URL };

type Described<Part> = Part & { readonly providerMetadata?: JsonObject };

/** What is the same in a stream and in a whole reply. */
type Piece =
  | { type: "tool-call"; toolCallId: string; toolName: string; input: string; providerExecuted?: boolean }
  | {
      type: "tool-result";
      toolCallId: string;
      toolName: string;
      result: Json;
      isError?: boolean;
      preliminary?: boolean;
    }
  | { type: "tool-approval-request" }
  | { type: "file" | "reasoning-file"; mediaType: string; data: FileData }
  | { type: "custom"; kind: string }
  | ({ type: "source" } & Source);

export type Content = Described<Piece | { type: "text" | "reasoning"; text: string; citations?: SourceSpan[] }>;

export type StreamPart = Described<
  | Piece
  | {
      type: `${"text" | "reasoning"}-${"start" | "delta" | "end"}`;
      id: string;
      delta?: string;
      citations?: SourceSpan[];
    }
  | { type: "tool-input-start"; id: string; toolName: string; providerExecuted?: boolean }
  | { type: "tool-input-delta"; id: string; delta: string }
  | { type: "stream-start"; warnings?: ProviderWarning[] }
  | ({ type: "finish" } & Ending)
  | { type: "error"; error: unknown }
  | { type: "tool-input-end" | "response-metadata" | "ping" | "raw" }
>;
