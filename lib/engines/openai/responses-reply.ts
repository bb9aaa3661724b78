import type {
  Response,
  ResponseOutputItem,
  ResponseOutputMessage,
  ResponseReasoningItem,
  ResponseStreamEvent,
} from "openai/resources/responses/responses";
import type { JsonObject } from "../../core/values/json.js";
import type { Citation } from "../../core/values/message.js";
import type { Decoder } from "../http/protocol.js";
import { Draft, type DraftPart } from "../http/wire/draft.js";
import { citationOf, isKind, stringIn } from "../http/wire/wire.js";
import { readUsage } from "./usage.js";

type Kind = DraftPart["type"];

const KINDS = new Map<string, Kind>([
  ["message", "text"],
  ["reasoning", "thinking"],
  ["function_call", "tool_call"],
  ["image_generation_call", "image"],
]);

/** Any other item is the work of the provider's own tools. */
const kindOf = ({ type }: ResponseOutputItem): Kind => KINDS.get(type) ?? "provider_tool";

const joined = (pieces: readonly { text?: string; refusal?: string }[] | undefined): string =>
  (pieces ?? []).map(({ text, refusal }) => stringIn(text) ?? stringIn(refusal) ?? "").join("");

/**
 * Reads the events of a response, or a whole one. An item may come as deltas, whole when it is done, and whole again
 * in the final response. Servers leave out any of the three, so each adds only what is still missing.
 */
export class ResponseDecoder extends Draft implements Decoder {
  readonly #byPlace = new Map<string, DraftPart>();
  readonly #latest = new Map<Kind, DraftPart>();
  /** The event that carries each item's thinking. The same words in a second one count once. */
  readonly #channels = new Map<DraftPart, string>();
  readonly #done = new Set<DraftPart>();

  push(payload: Record<string, unknown>): unknown {
    const event = payload as unknown as ResponseStreamEvent;
    switch (event.type) {
      case "response.output_text.delta":
        this.append(this.#at("text", event.output_index), event.delta);
        break;
      case "response.refusal.delta":
        this.finishReason = "refusal";
        this.append(this.#at("text", event.output_index), event.delta);
        break;
      case "response.function_call_arguments.delta":
        this.append(this.#at("tool_call", event.output_index), event.delta);
        break;
      case "response.function_call_arguments.done":
        this.#complete(this.#at("tool_call", event.output_index), event.arguments);
        break;
      case "response.reasoning_summary_text.delta":
      case "response.reasoning_text.delta": {
        const part = this.#at("thinking", event.output_index);
        if (!part.text) this.#channels.set(part, event.type);
        if (this.#channels.get(part) === event.type) this.append(part, event.delta);
        break;
      }
      case "response.output_item.added":
      case "response.output_item.done":
        this.#readItemEvent(event.item, event.output_index, event.type.endsWith("done"));
        break;
      case "response.completed":
      case "response.incomplete":
      case "response.failed":
        return this.#readResponse({ status: event.type.slice(9) as "failed", ...(event.response as object) });
      case "error":
        return payload.error ?? payload;
      default:
        return Array.isArray(payload.output) ? this.#readResponse(payload) : payload.error;
    }
    return undefined;
  }

  /** Items are found by place, since some gateways give one a new id in every event. */
  #at(kind: Kind, place: number | undefined): DraftPart {
    return (place === undefined ? this.#latest.get(kind) : this.#byPlace.get(kind + place)) ?? this.#start(kind, place);
  }

  #start(kind: Kind, place: number | undefined): DraftPart {
    const part = this.open(kind);
    this.#byPlace.set(kind + place, part);
    this.#latest.set(kind, part);
    return part;
  }

  #readItemEvent(item: ResponseOutputItem, place: number | undefined, isDone: boolean): void {
    const kind = kindOf(item);
    let part = this.#byPlace.get(kind + place);
    // Some servers give every item the same place. A call that is announced twice is still one call.
    const isAnother =
      item.type === "function_call" && part?.providerId
        ? item.call_id !== part.providerId && (!isDone || this.#done.has(part))
        : !isDone && !!part && this.#done.has(part);
    if (!part || isAnother) part = this.#start(kind, place);
    if (isDone) this.#readItem(part, item);
    else if (item.type === "function_call") this.identify(part, item.name, item.call_id);
  }

  #readItem(part: DraftPart, item: ResponseOutputItem): void {
    this.#done.add(part);
    if (item.type === "function_call") {
      this.identify(part, item.name, item.call_id);
      this.#complete(part, item.arguments);
    } else if (item.type === "message") {
      this.#complete(part, joined(item.content));
      if (item.content?.some(({ type }) => type === "refusal")) this.finishReason = "refusal";
      const { phase } = item;
      if ((phase === "commentary" || phase === "final_answer") && part.text.trim()) part.meta = { phase };
      part.citations = citationsIn(item);
    } else if (item.type === "reasoning") {
      this.#complete(part, joined(item.summary) || joined(item.content));
      part.meta ??= replayOf(item);
    } else if (item.type === "image_generation_call") {
      const { result, output_format, revised_prompt } = item as typeof item & Record<string, unknown>;
      if (stringIn(result)) part.source = `data:image/${stringIn(output_format) ?? "png"};base64,${result}`;
      part.text = stringIn(revised_prompt) ?? "";
    } else if (isKind(item.type)) {
      Object.assign(part, { name: item.type.replace(/_call$/, ""), text: gistOf(item), meta: item });
    }
  }

  /** Shows what the deltas left out. Where they disagree with the whole, shown text stays, and arguments do not. */
  #complete(part: DraftPart, value: unknown): void {
    const whole = typeof value === "string" ? value : JSON.stringify(value ?? undefined);
    if (whole?.startsWith(part.text)) this.append(part, whole.slice(part.text.length));
    else if (whole && part.type === "tool_call") part.text = whole;
  }

  #readResponse({ output, usage, status, error, incomplete_details }: Partial<Response>): unknown {
    if (usage) this.usage = readUsage(usage);
    if (error || (status && status !== "completed" && status !== "incomplete")) {
      return error ?? `The response is ${status}.`;
    }
    // The nth item of a kind here is the nth that was streamed.
    const streamed: Record<Kind, DraftPart[]> = { text: [], thinking: [], tool_call: [], image: [], provider_tool: [] };
    for (const part of [...this.parts].reverse()) streamed[part.type].push(part);
    for (const item of output ?? []) {
      const kind = kindOf(item);
      const part = streamed[kind].pop() ?? this.open(kind);
      // A finished call stands: if this list skips one, the next one's arguments must not become its own.
      if (!(kind === "tool_call" && part.text && this.#done.has(part))) this.#readItem(part, item);
    }
    this.finished = this.closed = true;
    // A remark on the work is not the answer, which is still to come.
    const last = this.parts.findLast(({ type }) => type !== "thinking");
    if (last?.meta?.phase === "commentary" && !this.parts.some(({ type }) => type === "tool_call"))
      this.finishReason ??= "paused";
    if (status === "incomplete") {
      this.finishReason = incomplete_details?.reason === "content_filter" ? "safety" : "length";
    }
    return undefined;
  }
}

/** What goes back of a reasoning item. An id alone cannot, since the server has stored nothing under it. */
function replayOf({ id, summary, content, encrypted_content }: ResponseReasoningItem): JsonObject | undefined {
  const pieces = (type: string, list: readonly { text: string }[] | undefined): JsonObject[] =>
    (list ?? []).map(({ text }) => ({ type, text: stringIn(text) ?? "" }));
  const encrypted = stringIn(encrypted_content);
  const isReadable = !!joined(content);
  if (!encrypted && !isReadable) return undefined;
  return {
    ...(stringIn(id) && { id }),
    summary: pieces("summary_text", summary),
    ...(isReadable && { content: pieces("reasoning_text", content) }),
    ...(encrypted && { encrypted_content: encrypted }),
  };
}

function citationsIn({ content = [] }: ResponseOutputMessage): Citation[] {
  let offset = 0;
  return content.flatMap((piece) => {
    if (piece.type !== "output_text") return [];
    const from = offset;
    offset += stringIn(piece.text)?.length ?? 0;
    return (piece.annotations ?? []).flatMap((annotation) => {
      const { url, title, filename, start_index, end_index } = annotation as unknown as Record<string, unknown>;
      const span = { start: from + Number(start_index), end: from + Number(end_index) };
      return citationOf({ url, title: title ?? filename, ...span });
    });
  });
}

/** What a person would want to see of a provider tool's item. */
function gistOf(item: object): string {
  const { action, queries, code, outputs, output } = item as Record<string, JsonObject | undefined>;
  const logs = Array.isArray(outputs) ? outputs.map((piece) => piece?.logs ?? piece?.url) : [];
  const pieces = [action?.queries ?? action?.query ?? action?.url, queries, code, logs, output];
  return pieces.flat().filter(stringIn).join("\n");
}
