import type { EngineEvent } from "./values/events.js";
import type { Json, JsonObject } from "./values/json.js";
import type { AssistantPart, FinishReason, Message, ToolCall, Usage } from "./values/message.js";

/** One model call: a request in, deltas out, a reply back. */
export interface Engine {
  /** `"provider/model"`. Replies are stamped with it. */
  readonly id: string;
  /** In tokens, prompt and reply together. */
  readonly contextWindow?: number;
  /** `false` if the model cannot see images. */
  readonly vision?: boolean;
  /** The model's own tokenizer. */
  readonly tokenizer?: Tokenizer;
  /** Used by `chat` and `chatStream` when the agent has none. */
  readonly formatter?: () => Formatter;
  /** @internal The context window, for which a prompt of this size may make it worth asking the server. */
  findWindow?(tokens: number, signal: AbortSignal): Promise<number | undefined>;
  /** Rejects with an `AgentError`, or with the signal's reason. Needs to emit deltas only when `request.stream`. */
  generate(request: ModelRequest, emit: (event: EngineEvent) => void): Promise<Reply>;
}

/** Counts the tokens of a text. */
export type Tokenizer = (text: string) => number | Promise<number>;

/** Shapes one request's output. Each method returns the text to show now. */
export interface Formatter {
  push(text: string): string;
  flush(): string;
  /** Without it, thinking is hidden. */
  thinking?(text: string): string;
  /** Called as a tool starts. */
  toolCall?(call: ToolCall): string;
}

export interface ModelSettings {
  /** Default: the provider's own. */
  readonly temperature?: number;
  /** Default: the provider's own, or all that the model can write where the provider needs a figure. */
  readonly maxOutputTokens?: number;
  /** A choice that forces a call holds until the model has made one, so that it can then answer. */
  readonly toolChoice?: "auto" | "none" | "required" | { readonly name: string };
  /** An effort level, or a budget in tokens. */
  readonly thinking?: "off" | "low" | "medium" | "high" | number;
}

export interface ToolSpec {
  readonly name: string;
  readonly description: string;
  /** A JSON Schema. */
  readonly parameters: JsonObject;
}

export interface ModelRequest extends ModelSettings {
  readonly instructions: string;
  /** The session's dynamic context. It goes after the instructions and any tool prompt. */
  readonly context: string;
  /** Starts with a user message, and each call is followed by its result. Messages keep their identity. */
  readonly messages: readonly Message[];
  /** The same array for as long as the tools are the same. */
  readonly tools: readonly ToolSpec[];
  /** A JSON Schema for the final answer. */
  readonly output?: JsonObject;
  readonly stream: boolean;
  readonly signal: AbortSignal;
}

export interface ReplyCall extends Omit<ToolCall, "id" | "input"> {
  /** An object, or JSON text as the model wrote it. */
  readonly input?: Json;
}

export interface Reply {
  readonly content: readonly (Exclude<AssistantPart, ToolCall> | ReplyCall)[];
  /** Default: `tool_calls` if there are any, else `stop`. `error` fails the run. */
  readonly finishReason?: FinishReason;
  readonly usage?: Partial<Usage>;
  /** The id of the engine that answered, if this one passed the request on. */
  readonly model?: string;
  /** Stored as the message's `server`. */
  readonly server?: string;
  /** Whether a filter would refuse every later prompt that holds this turn. Default: if it ended with `safety`. */
  readonly filtered?: boolean;
}
