import type { Reply } from "../../core/engine.js";
import type { EngineEvent } from "../../core/events.js";
import type { Json, JsonObject } from "../../core/json.js";
import type { FinishReason, Usage } from "../../core/message.js";
import type { Decoder } from "../http/protocol.js";
import { countOf, finishReply } from "../http/wire.js";
import { CallAssembler, type CallDelta } from "./call-assembler.js";

// These types are looser than OpenAI's: they describe what compatible servers really send.
interface Chunk {
  choices?: { delta?: Delta; message?: Delta; finish_reason?: string | null; error?: unknown }[];
  usage?: WireUsage | null;
  x_groq?: { usage?: WireUsage; error?: unknown };
  object?: string;
  error?: unknown;
}
interface WireUsage {
  prompt_tokens?: number;
  completion_tokens?: number;
  prompt_tokens_details?: { cached_tokens?: number } | null;
  completion_tokens_details?: { reasoning_tokens?: number } | null;
}
interface Delta {
  content?: Content;
  refusal?: string | null;
  reasoning?: string | null;
  reasoning_content?: string | null;
  reasoning_details?: Detail[] | null;
  tool_calls?: CallDelta[] | null;
}
type Content = string | null | { text?: string; thinking?: Content }[];
type Detail = Record<string, Json>;

const FINISH_REASONS = new Map<string, FinishReason>([
  ["length", "length"],
  ["model_length", "length"],
  ["content_filter", "safety"],
]);

/** Reads chat completion chunks. A whole completion is read as a single chunk. */
export class ChatDecoder implements Decoder {
  finished = false;
  usage: Partial<Usage> | undefined;
  #text = "";
  #thinking = "";
  #thinkingField?: string;
  #finishReason?: FinishReason;
  readonly #details: Detail[] = [];
  readonly #assembler = new CallAssembler();
  readonly #emit: (event: EngineEvent) => void;

  constructor(emit: (event: EngineEvent) => void) {
    this.#emit = emit;
  }

  push(chunk: Chunk): unknown {
    const usage = chunk.usage ?? chunk.x_groq?.usage;
    if (usage) {
      this.usage = {
        inputTokens: countOf(usage.prompt_tokens),
        outputTokens: countOf(usage.completion_tokens),
        cachedTokens: countOf(usage.prompt_tokens_details?.cached_tokens),
        reasoningTokens: countOf(usage.completion_tokens_details?.reasoning_tokens),
      };
    }
    const choice = chunk.choices?.[0];
    const delta = choice?.delta ?? choice?.message;
    if (delta) this.#readDelta(delta, !choice?.delta);
    const reason = choice?.finish_reason;
    if (reason || (delta && !choice?.delta)) this.finished = true;
    if (reason) this.#finishReason ??= FINISH_REASONS.get(reason);
    const error = chunk.error ?? choice?.error ?? chunk.x_groq?.error;
    return error ?? (chunk.object === "error" ? chunk : reason === "error" && "The reply ended in an error.");
  }

  done(): void {
    this.finished = true;
  }

  reply(): Reply {
    const field = this.#thinkingField;
    const meta: JsonObject | undefined = this.#details.length
      ? { details: this.#details }
      : field
        ? { field }
        : undefined;
    return finishReply(
      [{ type: "thinking", text: this.#thinking, meta }, { type: "text", text: this.#text }, ...this.#assembler.calls],
      this.#finishReason,
      this.usage,
    );
  }

  #readDelta(delta: Delta, isWhole: boolean): void {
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
    for (const call of delta.tool_calls ?? []) {
      const event = this.#assembler.push(call, isWhole);
      if (event) this.#emit(event);
    }
  }

  #add(type: "text" | "thinking", content: Content | undefined): void {
    if (Array.isArray(content)) {
      for (const part of content) {
        this.#add("thinking", part.thinking);
        this.#add(type, part.text);
      }
    } else if (content && typeof content === "string") {
      if (type === "text") this.#text += content;
      else this.#thinking += content;
      this.#emit({ type: type === "text" ? "text_delta" : "thinking_delta", text: content });
    }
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
