import type { Reply } from "../../core/engine.js";
import type { Json, JsonObject } from "../../core/values/json.js";
import type { Citation, FinishReason, GeneratedImage, Usage } from "../../core/values/message.js";
import type { Decoder, Delta } from "../http/protocol.js";
import { citationOf, countOf, finishReply } from "../http/wire/wire.js";
import { CallAssembler, type CallDelta } from "./call-assembler.js";
import { LeadingThought, splitUnopened } from "./leading-thought.js";
import { readUsage, type WireUsage } from "./usage.js";

// These types are looser than OpenAI's: they describe what compatible servers really send.
interface Chunk {
  choices?: { delta?: Change; message?: Change; finish_reason?: string | null; usage?: WireUsage; error?: unknown }[];
  usage?: WireUsage | null;
  x_groq?: { usage?: WireUsage; error?: unknown };
  /** llama.cpp's. `prompt_n` leaves out the cached part. */
  timings?: { prompt_n?: number; cache_n?: number; predicted_n?: number };
  object?: string;
  code?: unknown;
  message?: unknown;
  error?: unknown;
}
interface Change {
  content?: Content;
  refusal?: string | null;
  reasoning?: string | null;
  reasoning_content?: string | null;
  reasoning_details?: Detail[] | null;
  tool_calls?: CallDelta[] | null;
  annotations?: { url_citation?: Record<string, unknown> }[] | null;
  images?: { image_url?: { url?: unknown } }[] | null;
}
type Content = string | null | { text?: string; thinking?: Content }[];
type Detail = Record<string, Json>;

const FINISH_REASONS: readonly (readonly [RegExp, FinishReason])[] = [
  [/malformed/i, "error"],
  [/tool_calls/, "tool_calls"],
  [/length|max_tokens|window/i, "length"],
  [/filter|safety|sensitive|recitation|prohibited|guardrail/i, "safety"],
  [/refusal/, "refusal"],
  [/pause/, "paused"],
  // DeepSeek's insufficient_system_resource, vLLM's abort and z.ai's network_error.
  [/error|resource|abort|cancel|interrupt|time_?out/i, "error"],
];

/** Reads chat completion chunks. A whole completion is read as a single chunk. */
export class ChatDecoder implements Decoder {
  finished = false;
  usage: Partial<Usage> | undefined;
  #text = "";
  #thinking = "";
  #thinkingField?: string;
  #finishReason?: FinishReason;
  /** Whether a refusal is a classifier's, and not the model's own words. */
  #filtered?: boolean;
  readonly #details: Detail[] = [];
  readonly #citations: Citation[] = [];
  readonly #images: GeneratedImage[] = [];
  readonly #content = new LeadingThought((type, text) => this.#show(type, text));
  readonly #assembler = new CallAssembler();
  readonly #emit: (event: Delta) => void;

  constructor(emit: (event: Delta) => void) {
    this.#emit = emit;
  }

  push(chunk: Chunk): unknown {
    const choice = chunk.choices?.[0];
    const usage = chunk.usage ?? chunk.x_groq?.usage ?? choice?.usage ?? (chunk.timings && timed(chunk.timings));
    if (usage) this.usage = readUsage(usage, this.usage);
    const delta = choice?.delta ?? choice?.message;
    if (delta) this.#readDelta(delta, !choice?.delta);
    const reason = choice?.finish_reason;
    if (reason || (delta && !choice?.delta)) this.finished = true;
    const ending = reason && FINISH_REASONS.find(([pattern]) => pattern.test(reason))?.[1];
    if (ending && (this.#finishReason ?? "tool_calls") === "tool_calls") this.#finishReason = ending;
    if (ending === "refusal") this.#filtered = true;
    const error = chunk.error ?? choice?.error ?? chunk.x_groq?.error;
    return (
      error ??
      (chunk.object === "error" || (chunk.code && chunk.message)
        ? chunk
        : ending === "error" && `The reply ended with ${reason}.`)
    );
  }

  done(): void {
    this.finished = true;
  }

  reply(): Reply {
    this.#content.end();
    if (!this.#thinking) [this.#thinking, this.#text] = splitUnopened(this.#text);
    const field = this.#thinkingField;
    const meta: JsonObject | undefined = this.#details.length
      ? { details: this.#details }
      : field
        ? { field }
        : undefined;
    const text = {
      type: "text",
      text: this.#text,
      citations: this.#citations.length ? this.#citations : undefined,
    } as const;
    const thinking = { type: "thinking", text: this.#thinking, meta } as const;
    const content = [thinking, text, ...this.#images, ...this.#assembler.calls];
    return { filtered: this.#filtered, ...finishReply(content, this.#finishReason, this.usage) };
  }

  #readDelta(delta: Change, isWhole: boolean): void {
    // The same words often come in two fields, and count once.
    const thought = delta.reasoning_content || delta.reasoning;
    if (thought) {
      this.#thinkingField = delta.reasoning_content ? "reasoning_content" : "reasoning";
      this.#add("thinking", thought);
    }
    if (delta.reasoning_details) {
      for (const detail of delta.reasoning_details) {
        if (!thought) this.#add("thinking", (detail.text ?? detail.summary) as Content);
        this.#addDetail(detail);
      }
    }
    this.#add("text", delta.content);
    if (delta.refusal) {
      this.#finishReason = "refusal";
      this.#add("text", delta.refusal);
    }
    if (delta.annotations || delta.images) this.#readExtras(delta);
    for (const call of delta.tool_calls ?? []) {
      const event = this.#assembler.push(call, isWhole);
      if (event) this.#emit(event);
    }
  }

  #readExtras({ annotations, images }: Change): void {
    for (const { url_citation: { url, title, content, start_index, end_index } = {} } of annotations ?? []) {
      this.#citations.push(...citationOf({ url, title, quote: content, start: start_index, end: end_index }));
    }
    for (const { image_url: { url: source } = {} } of images ?? []) {
      if (typeof source === "string" && /^(https?:|data:image)/.test(source))
        this.#images.push({ type: "image", source, text: "" });
    }
  }

  #add(type: "text" | "thinking", content: Content | undefined): void {
    if (Array.isArray(content)) {
      for (const part of content) {
        this.#add("thinking", part.thinking);
        this.#add(type, part.text);
      }
    } else if (content && typeof content === "string") {
      if (type === "text") this.#content.push(content);
      else this.#show(type, content);
    }
  }

  #show(type: "text" | "thinking", text: string): void {
    if (type === "text") this.#text += text;
    else this.#thinking += text;
    this.#emit({ type: type === "text" ? "text_delta" : "thinking_delta", text });
  }

  /** A block's text comes in pieces and its signature last. They must go back as one block. */
  #addDetail(detail: Detail): void {
    const last = this.#details.at(-1);
    if (!last || last.type !== detail.type || last.index !== detail.index || last.signature || last.data) {
      this.#details.push({ ...detail });
      return;
    }
    for (const key of ["text", "summary"]) if (detail[key]) last[key] = `${last[key] ?? ""}${detail[key]}`;
    for (const key of ["signature", "format", "id"]) if (detail[key]) last[key] = detail[key];
  }
}

function timed({ prompt_n, cache_n, predicted_n }: NonNullable<Chunk["timings"]>): WireUsage {
  return {
    prompt_tokens: countOf(prompt_n) + countOf(cache_n),
    completion_tokens: predicted_n,
    cached_tokens: cache_n,
  };
}
