import { AgentError } from "../../core/values/errors.js";
import { type JsonObject, parseJson, toJson } from "../../core/values/json.js";
import type { Citation, FinishReason } from "../../core/values/message.js";
import { clip } from "../../core/values/text.js";
import type { Delta, Target } from "../../engines/http/protocol.js";
import { Failure } from "../../engines/http/transport/failure.js";
import { assertSize } from "../../engines/http/transport/read.js";
import { Draft, type DraftPart } from "../../engines/http/wire/draft.js";
import { citationOf, countOf } from "../../engines/http/wire/wire.js";
import { dropped } from "./errors.js";
import type { Callable, Ending, FileData, ProviderWarning, SourceSpan, StreamPart } from "./specification.js";

type PartOf<Type> = StreamPart & { type: Type };

const REASONS: Readonly<Record<string, FinishReason>> = {
  stop: "stop",
  length: "length",
  "tool-calls": "tool_calls",
  "content-filter": "safety",
};
/** The providers' own words for endings that the SDK folds into others. */
const RAW_REASONS: Readonly<Record<string, FinishReason>> = { refusal: "refusal", pause_turn: "paused" };

/** For people. The model gets all of it back. */
const PROVIDER_TOOL_TEXT_LENGTH = 2000;

/**
 * Builds a reply from a model's parts. A part's `meta` has `providerOptions`, which is the metadata that it came with,
 * and `verbatim`, its form in a prompt, if we have no such kind of part.
 */
export class ReplyReader extends Draft {
  readonly #target: Target;
  /** By kind and id, since the ids of different kinds may be the same. */
  readonly #open = new Map<string, DraftPart>();
  readonly #sources: Citation[] = [];
  #length = 0;

  constructor(target: Target, emit: (event: Delta) => void) {
    super((event) => {
      this.#length += event.text.length;
      assertSize(this.#length);
      emit(event);
    });
    this.#target = target;
  }

  takeWhole({ content, warnings, ...ending }: Awaited<ReturnType<Callable["doGenerate"]>>): void {
    this.take({ type: "stream-start", warnings });
    for (const part of content) {
      this.take("text" in part ? { ...part, type: `${part.type}-end`, id: "", delta: part.text } : part);
    }
    this.#finish(ending);
  }

  take(part: StreamPart): void {
    switch (part.type) {
      case "text-start":
      case "text-delta":
      case "text-end":
      case "reasoning-start":
      case "reasoning-delta":
      case "reasoning-end": {
        const type = part.type.startsWith("text") ? "text" : "thinking";
        const block = this.#block(type, part.id);
        this.append(block, part.delta);
        describe(block, part);
        // Some models need their reasoning back although they sign none of it.
        if (type === "thinking") block.meta ??= {};
        if (part.citations) block.citations = part.citations.flatMap(toCitation);
        if (part.type.endsWith("-end")) this.#open.delete(`${type} ${part.id}`);
        break;
      }
      case "tool-input-start":
        if (!part.providerExecuted) this.identify(this.#block("tool_call", part.id), part.toolName, part.id);
        break;
      case "tool-input-delta": {
        const call = this.#open.get(`tool_call ${part.id}`);
        if (call) this.append(call, part.delta);
        break;
      }
      case "tool-call":
        if (part.providerExecuted) this.#addProviderCall(part);
        else this.#addCall(part);
        break;
      case "tool-result":
        if (!part.preliminary) this.#addProviderResult(part);
        break;
      case "tool-approval-request":
        throw new AgentError("unsupported", "A provider's tool asks for approval. Set that tool to ask for none.");
      case "file":
        this.#addFile(part);
        break;
      case "reasoning-file": {
        const [, base64] = urlOf(part.data, part.mediaType).split(";base64,");
        const verbatim = { type: part.type, mediaType: part.mediaType, data: { type: "data", data: base64 ?? "" } };
        if (base64) describe(this.open("thinking"), part, { verbatim });
        else this.#target.warn("reply", "A file in the model's reasoning has only a URL, and is left out.");
        break;
      }
      case "custom":
        describe(this.open("thinking"), part, { verbatim: { type: part.type, kind: part.kind } });
        break;
      case "source":
        this.#sources.push(...toCitation({ source: part }));
        break;
      case "stream-start":
        for (const warning of part.warnings ?? []) this.#target.warn("setting", this.#wordsFor(warning));
        break;
      case "finish":
        this.#finish(part);
        break;
      case "error":
        throw part.error;
      case "tool-input-end":
      case "response-metadata":
      case "ping":
      case "raw":
        break;
      default:
        this.#target.warn("reply", `A part of the unknown type "${(part as StreamPart).type}" is left out.`);
    }
  }

  #block(type: DraftPart["type"], id: string): DraftPart {
    const block = this.#open.get(`${type} ${id}`) ?? this.open(type);
    this.#open.set(`${type} ${id}`, block);
    return block;
  }

  #addCall(part: PartOf<"tool-call">): void {
    const call = this.#block("tool_call", part.toolCallId);
    this.#open.delete(`tool_call ${part.toolCallId}`); // The next call may have the same id.
    this.identify(call, part.toolName, part.toolCallId);
    if (!call.text) this.append(call, part.input);
    call.text = part.input;
    describe(call, part);
  }

  #addProviderCall(part: PartOf<"tool-call">): void {
    const { type, toolCallId, toolName, input } = part;
    const verbatim = { type, toolCallId, toolName, input: parseJson(input) ?? {}, providerExecuted: true };
    this.#addProviderTool(part, toolName, input, { verbatim });
  }

  #addProviderResult(part: PartOf<"tool-result">): void {
    const { type, toolCallId, toolName, result, isError } = part;
    const output = { type: isError ? "error-json" : "json", value: result };
    this.#addProviderTool(part, toolName, JSON.stringify(result), { verbatim: { type, toolCallId, toolName, output } });
  }

  #addProviderTool(part: StreamPart, name: string, text: string, meta: object): void {
    const use = Object.assign(this.open("provider_tool"), { name, text: clip(text, PROVIDER_TOOL_TEXT_LENGTH) });
    describe(use, part, meta);
  }

  #addFile(part: StreamPart & { mediaType: string; data: FileData }): void {
    const { mediaType } = part;
    const url = urlOf(part.data, mediaType);
    if (mediaType.startsWith("image")) describe(Object.assign(this.open("image"), { source: url }), part);
    else this.#addProviderTool(part, "file", mediaType, { file: { url, mediaType } });
  }

  #wordsFor({ type, feature, details, message }: ProviderWarning): string {
    const lead = `${this.#target.model} ${type === "unsupported" ? "does not take" : "adapts"} ${feature}.`;
    return message ?? (details ? `${lead} ${details}` : lead);
  }

  #finish({ finishReason: { unified, raw }, usage }: Ending): void {
    this.usage = {
      inputTokens: countOf(usage?.inputTokens?.total),
      cachedTokens: countOf(usage?.inputTokens?.cacheRead),
      cacheWriteTokens: countOf(usage?.inputTokens?.cacheWrite),
      outputTokens: countOf(usage?.outputTokens?.total),
      reasoningTokens: countOf(usage?.outputTokens?.reasoning),
    };
    this.finishReason = RAW_REASONS[raw ?? ""] ?? REASONS[unified];
    if (!this.finishReason) {
      // Providers finish a stream that broke off too, but then have no reason from the server.
      if (!raw) throw dropped();
      if (unified !== "other") throw new Failure("provider", "The reply ended in an error.", raw);
      this.#target.warn("reply", `The reply ended for the reason "${raw}".`);
    }
    for (const call of this.#open.values()) {
      if (call.type === "tool_call")
        call.error = "The call did not run: its arguments were cut off. Send shorter ones.";
    }
    this.#citeSources();
    this.finished = true;
  }

  /** A source that no span names supports the reply as a whole, and goes on its last text. */
  #citeSources(): void {
    const keyOf = ({ url, title }: Citation): string | undefined => url ?? title;
    const cited = new Set(this.parts.flatMap(({ citations = [] }) => citations.map(keyOf)));
    const rest = this.#sources.filter((source) => !cited.has(keyOf(source)) && cited.add(keyOf(source)));
    if (!rest.length) return;
    const last = this.parts.findLast(({ type, text }) => type === "text" && text) ?? this.open("text");
    last.citations = [...(last.citations ?? []), ...rest];
    if (!last.text) last.meta = {}; // An empty part is stored only if it has this.
  }
}

function describe(block: DraftPart, { providerMetadata }: StreamPart, more?: object): void {
  if (providerMetadata || more) block.meta = toJson({ providerOptions: providerMetadata, ...more }) as JsonObject;
}

function toCitation({ source: { url, title }, citedText, startIndex, endIndex }: SourceSpan): Citation[] {
  return citationOf({ url, title, quote: citedText, start: startIndex, end: endIndex });
}

function urlOf(data: FileData, mediaType: string): string {
  if (typeof data === "string") return `data:${mediaType};base64,${data}`;
  if ("type" in data) return data.type === "url" ? String(data.url) : urlOf(data.data, mediaType);
  return urlOf(btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join("")), mediaType);
}
