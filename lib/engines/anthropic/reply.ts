import type { Message, MessageDeltaUsage, RawMessageStreamEvent, Usage } from "@anthropic-ai/sdk/resources/messages";
import type { Reply } from "../../core/engine.js";
import { isObject, type Json, type JsonObject, parseJson } from "../../core/values/json.js";
import { type FinishReason, type Message as Said, textOf } from "../../core/values/message.js";
import type { Decoder, Delta as TextDelta } from "../http/protocol.js";
import { Draft, type DraftPart } from "../http/wire/draft.js";
import { citationOf, countOf, isKind, stringIn } from "../http/wire/wire.js";

type Block = Message["content"][number];
type Delta = Extract<RawMessageStreamEvent, { type: "content_block_delta" }>["delta"];

const FINISH_REASONS = new Map<string, FinishReason>([
  ["max_tokens", "length"],
  ["model_context_window_exceeded", "length"],
  ["refusal", "refusal"],
  ["pause_turn", "paused"],
]);

/** Reads the events of a message, or a whole one. */
export class MessageDecoder extends Draft implements Decoder {
  readonly #blocks = new Map<number, DraftPart>();
  /** The input of each use of the provider's own tools, as it streams. */
  readonly #inputs = new Map<DraftPart, string>();
  #container?: string;
  /** Calls whose block came with its arguments. Deltas, if any follow, take their place. */
  readonly #prefilled = new Set<DraftPart>();
  #id?: string;
  #counts: Partial<Usage | MessageDeltaUsage> = {};

  readonly #demand?: string;

  /** `demand` asked for a call in words. It is not in the history, though the reply's signatures are bound to it. */
  constructor(emit: (event: TextDelta) => void, demand?: Said) {
    super(emit);
    this.#demand = demand && textOf(demand);
  }

  push(payload: Record<string, unknown>): unknown {
    const event = payload as unknown as RawMessageStreamEvent | Message;
    switch (event.type) {
      case "content_block_delta":
        this.#readDelta(event.index, event.delta);
        break;
      case "content_block_start":
        this.#blocks.set(event.index, this.#readBlock(event.content_block));
        break;
      case "message_start":
        // A gateway that retries may splice a second answer on, and its calls would then run twice.
        if (this.parts.length && event.message.id !== this.#id) return "A second message began inside the first.";
        this.#id = event.message.id;
        if (!this.parts.length) this.#readMessage(event.message);
        break;
      case "message_delta":
        this.#readUsage(event.usage);
        this.#container ??= stringIn(event.delta?.container?.id);
        if (event.delta?.stop_reason) this.#stop(event.delta.stop_reason);
        break;
      case "message_stop":
        this.finished = this.closed = true;
        break;
      case "content_block_stop":
        break;
      default:
        if (!Array.isArray(event.content)) break;
        this.#readMessage(event);
        this.#stop(event.stop_reason);
    }
    return payload.error;
  }

  override reply(): Reply {
    for (const part of this.parts) {
      if (part.type === "thinking" && part.meta && this.#demand) part.meta = { ...part.meta, demand: this.#demand };
      if (part.type !== "provider_tool" || !part.meta) continue;
      const input = parseJson(this.#inputs.get(part) ?? "") as Json | undefined;
      const block = { ...(part.meta?.block as JsonObject), ...(input && { input }) };
      part.meta = { block, ...(this.#container && { container: this.#container }) };
      part.text = gistOf(block);
    }
    // A refusal here is a classifier's, which would refuse the same words in every later request.
    return { ...super.reply(), filtered: this.finishReason === "refusal" };
  }

  #readMessage({ content, usage, container }: Message): void {
    this.#container ??= stringIn(container?.id);
    this.#readUsage(usage);
    for (const block of content ?? []) this.#readBlock(block);
  }

  #readBlock(block: Block): DraftPart {
    if (block.type === "text") {
      const part = this.open("text");
      this.append(part, block.text);
      for (const citation of block.citations ?? []) cite(part, citation);
      return part;
    }
    if (block.type === "tool_use") {
      const part = this.open("tool_call");
      this.identify(part, block.name, block.id);
      const input = JSON.stringify(block.input ?? {});
      if (input !== "{}") this.#prefilled.add(Object.assign(part, { text: input }));
      return part;
    }
    if (block.type !== "thinking" && block.type !== "redacted_thinking") {
      if (!isKind(block.type)) return this.open("provider_tool");
      const name = "name" in block ? String(block.name) : block.type.replace(/_tool_result$/, "");
      return Object.assign(this.open("provider_tool"), { name, meta: { block: block as unknown as JsonObject } });
    }
    const part = this.open("thinking");
    if (block.type === "thinking") {
      this.append(part, block.thinking);
      sign(part, block.signature);
    } else if (stringIn(block.data)) part.meta = { redacted: block.data };
    return part;
  }

  #readDelta(index: number, delta: Delta): void {
    if (delta.type === "text_delta" && !this.#blocks.has(index)) this.#blocks.set(index, this.open("text"));
    const part = this.#blocks.get(index);
    if (part?.type === "text" && delta.type === "text_delta") this.append(part, delta.text);
    else if (part?.type === "text" && delta.type === "citations_delta") cite(part, delta.citation);
    else if (part?.type === "thinking" && delta.type === "thinking_delta") this.append(part, delta.thinking);
    else if (part?.type === "thinking" && delta.type === "signature_delta") sign(part, delta.signature);
    else if (part?.type === "provider_tool" && delta.type === "input_json_delta") {
      this.#inputs.set(part, (this.#inputs.get(part) ?? "") + delta.partial_json);
    } else if (part?.type === "tool_call" && delta.type === "input_json_delta") {
      if (delta.partial_json && this.#prefilled.delete(part)) part.text = "";
      this.append(part, delta.partial_json);
    }
  }

  #stop(reason: string | null): void {
    this.finished = true;
    this.finishReason = FINISH_REASONS.get(reason ?? "");
    // A whole reply closes a cut call's JSON for it. The call must not run on a part of its arguments.
    const last = this.parts.at(-1);
    if (last && this.finishReason === "length" && this.#prefilled.has(last)) last.text = "";
  }

  /** The counts are totals so far, and a later event leaves out those that have not changed. */
  #readUsage(usage: Usage | MessageDeltaUsage | undefined): void {
    if (!usage) return;
    this.#counts = { ...this.#counts, ...Object.fromEntries(Object.entries(usage).filter(([, count]) => count)) };
    const counts = this.#counts;
    const cachedTokens = countOf(counts.cache_read_input_tokens);
    const cacheWriteTokens = countOf(counts.cache_creation_input_tokens);
    this.usage = {
      inputTokens: countOf(counts.input_tokens) + cacheWriteTokens + cachedTokens,
      cacheWriteTokens,
      cost: "cost" in counts ? countOf(counts.cost) : undefined, // OpenRouter adds it.
      outputTokens: countOf(counts.output_tokens),
      cachedTokens,
      reasoningTokens: countOf(counts.output_tokens_details?.thinking_tokens),
    };
  }
}

function sign(part: DraftPart, piece: unknown): void {
  if (stringIn(piece)) part.meta = { signature: `${part.meta?.signature ?? ""}${piece}` };
}

/** The app gets a citation as data, and the provider gets it back as it came. */
function cite(part: DraftPart, citation: object): void {
  const { url, source, title, document_title, cited_text } = citation as JsonObject;
  part.citations = [
    ...(part.citations ?? []),
    ...citationOf({ url: url ?? source, title: title ?? document_title, quote: cited_text }),
  ];
  part.meta = { citations: [...((part.meta?.citations as Json[]) ?? []), citation as JsonObject] };
}

/** What a person would want to see of a provider tool's block. */
function gistOf({ input, content }: JsonObject): string {
  const results = [content].flat().filter(isObject) as JsonObject[];
  const found = results.flatMap(({ url, stdout, stderr, error_code }) => [url, stdout, stderr, error_code]);
  return [...Object.values(isObject(input) ? input : {}), ...found].filter(stringIn).join("\n");
}
