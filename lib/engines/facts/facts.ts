// What is known of servers and models, as rows of data. Each row names its source. An engine starts from the rows that
// match it, and what a server's refusals teach (`http/remedies/lessons.ts`) is laid over them in the same form.
import type { JsonObject } from "../../core/values/json.js";

export type Effort = "none" | "minimal" | "low" | "medium" | "high" | "xhigh" | "max";

/** Optional fields that some server or model refuses, by their names on the wire. */
export type Field =
  | "cache_control"
  | "display"
  | "eager_input_streaming"
  | "extra_content"
  | "files"
  | "include"
  | "includeThoughts"
  | "phase"
  | "reasoning"
  | "reasoning_content"
  | "reasoning_details"
  | "max_output_tokens"
  | "store"
  | "stream"
  | "stream_options"
  | "summary"
  | "system"
  | "temperature"
  | "tools";

export interface Facts {
  /** The most that a prompt may hold. */
  readonly contextWindow?: number;
  /** Whether it is Ollama, which loads a model with a window of its own choosing, and cuts a longer prompt unasked. */
  readonly isOllama?: boolean;
  /** The most that the model can write. It is given only where the server's own default is lower, or missing. */
  readonly maxOutputTokens?: number;
  readonly outputLimitField?: "max_tokens" | "max_completion_tokens";
  readonly onlyStreams?: boolean;
  readonly stallTimeoutMs?: number;
  /** Unlike the other facts, these add up over the rows. */
  readonly refuses: readonly Field[];

  /** `none` among them means that thinking can be turned off. */
  readonly efforts: readonly Effort[];
  /** The range of a thinking budget, if the model takes one. */
  readonly budgets?: readonly [least: number, most: number];
  readonly thinksByDefault?: boolean;
  /** The `thinking.type` that stands for the effort `none`, where the API has that field. */
  readonly thinkingOff?: "disabled" | "between_tools";
  /** Whether `temperature` is refused or ignored while the model thinks. */
  readonly fixedTemperature?: boolean;
  readonly maxTemperature?: number;

  /** The forms of a tool choice that the server obeys. */
  readonly toolChoices: readonly ("none" | "required" | "named")[];
  /** Whether it has been seen to ignore one of those, so that words must back it up. */
  readonly ignoresChoice?: boolean;
  /** What is refused while the model thinks: a forced call, or in chat completions any tool. */
  readonly thinkingRulesOut?: "forced calls" | "tools";
  /** Whether the list of tools must stay the same, since signatures are bound to it. */
  readonly bindsTools?: boolean;
  /** Whether the provider's own tools are refused beside ours. */
  readonly ownToolsAlone?: boolean;
  /** Whether the model is served only by the Responses API. */
  readonly responsesOnly?: boolean;
  /** Whether the server is known to have that API. A gateway may have only chat completions, and translate. */
  readonly hasResponses?: boolean;

  /** When a schema can be given for the answer. `alone`: beside tools it is refused, or no tool is ever called. */
  readonly outputSchema: "always" | "alone" | "strict, alone and unstreamed" | "never";
  readonly strictSchemas?: boolean;
  /** Whether a tool's schema keeps only its plainest keywords. */
  readonly plainSchemas?: boolean;

  /** Where a gateway takes Claude's cache marker in chat completions. */
  readonly cacheMarker?: "request" | "message";
  /** Whether every earlier reply must have `reasoning_content`, even an empty one. */
  readonly demandsReasoning?: boolean;
  /** What another model's call needs in place of a signature. */
  readonly unsignedCall?: JsonObject;
  /** Whether calls have ids and signatures, and results can hold images, in Gemini's own API. */
  readonly signsCalls?: boolean;
  /** Whether a user message is refused straight after a tool result. */
  readonly needsReplyAfterResult?: boolean;
}

/** It holds where both of its patterns match. */
export interface Row extends Partial<Facts> {
  readonly model?: RegExp;
  /** Tested on the base URL, without its scheme. */
  readonly server?: RegExp;
}

const UNKNOWN: Facts = {
  refuses: [],
  efforts: ["none", "low", "medium", "high"],
  toolChoices: ["none", "required", "named"],
  outputSchema: "alone",
};

export function withFacts(known: Facts, more: Partial<Facts>): Facts {
  return { ...known, ...more, refuses: [...known.refuses, ...(more.refuses ?? [])] };
}

/** Later rows overrule earlier ones, so each table goes from the general to the particular. */
export function factsOf(rows: readonly Row[], model: string, { host, pathname }: URL): Facts {
  // A fine-tune is named after its base model.
  const name = model.toLowerCase().replace(/^(ft:|models\/)/, "");
  return rows
    .filter((row) => (row.model?.test(name) ?? true) && (row.server?.test(host + pathname) ?? true))
    .reduce(withFacts, { ...UNKNOWN });
}

/** `value`, unless its field is refused. */
export function ifTaken<T>(facts: Facts, field: Field, value: T): T | undefined {
  return facts.refuses.includes(field) ? undefined : value;
}

/** This machine, or the network that it is on. */
export const LOCAL_HOST =
  /^(localhost|\[::1\]|(127|10|192\.168|172\.(1[6-9]|2\d|3[01]))\.[\d.]+|[^/]+\.(local|internal))(:|\/|$)/;

// A slow server says nothing while it reads a prompt or writes a call. Source: ChatHandler in Ollama's server/routes.go.
export const SLOW_SERVER = { stallTimeoutMs: 1_800_000 };

/** Google's documented stand-in for the signature of a call that Gemini did not make. */
export const NO_SIGNATURE = "skip_thought_signature_validator";
