import type { ChatCompletionContentPart, ChatCompletionMessageParam } from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import {
  type AssistantMessage,
  type ContentPart,
  callsOf,
  isBlank,
  type Message,
  textOf,
} from "../../core/values/message.js";
import { systemPrompt } from "../../core/values/text.js";
import { ifTaken } from "../facts/facts.js";
import type { Target } from "../http/protocol.js";
import { functionOf, imageOmitted, isFrom, MADE_AN_IMAGE, stringify, WireIds } from "../http/wire/wire.js";

export const CACHE_MARKER = { cache_control: { type: "ephemeral" } };

/** Keyed by a run's signal, so that the text is kept for the run's next step and no longer. */
const writers = new WeakMap<AbortSignal, HistoryWriter>();

/** The `messages` field as JSON. Each step sends the whole history again, but only its new part is written out. */
export function writeMessages(request: ModelRequest, target: Target): string {
  const { signal, messages } = request;
  let writer = writers.get(signal);
  // Each engine has facts of its own, and new ones once it has learnt something.
  if (writer?.target.facts !== target.facts || !writer.isStartOf(messages)) {
    writer = new HistoryWriter(target);
    writers.set(signal, writer);
  }
  const system = systemPrompt(request);
  const lists = [system && stringify({ role: "system", content: system }), writer.write(messages)];
  const marks = target.facts.cacheMarker === "message" && ifTaken(target.facts, "cache_control", true);
  return `[${(marks ? lists.map(withCacheMarker) : lists).reduce(append)}]`;
}

/** Adds the marker to the last message of a list. */
const withCacheMarker = (list: string): string => list && `${list.slice(0, -1)},${stringify(CACHE_MARKER).slice(1)}`;

const append = (list: string, more: string): string => (list && more ? `${list},${more}` : list || more);

class HistoryWriter {
  readonly target: Target;
  readonly #ids: WireIds;
  readonly #written: Message[] = [];
  #json = "";
  #afterResult = false;
  /** What the next user turn holds. Many chat templates refuse two user messages in a row, so they merge. */
  #said: ContentPart[] = [];

  constructor(target: Target) {
    this.target = target;
    this.#ids = new WireIds(target);
  }

  isStartOf(messages: readonly Message[]): boolean {
    const written = this.#written;
    let index = 0;
    while (index < written.length && written[index] === messages[index]) index++;
    return index === written.length;
  }

  write(messages: readonly Message[]): string {
    for (const message of messages.slice(this.#written.length)) {
      this.#written.push(message);
      if (message.role === "user") {
        this.#said.push(...message.content);
      } else if (message.role === "tool") {
        // A tool message holds only text, so its images follow in a user turn.
        for (const part of message.content) if (part.type === "image") this.#said.push(part);
        this.#add({
          role: "tool",
          tool_call_id: this.#ids.of(message.callId),
          content: textOf(message) || "(no text)",
        });
      } else if (!isBlank(message)) {
        this.#json = append(this.#json, this.#userTurn());
        this.#said = [];
        this.#add(encodeReply(message, this.target, this.#ids));
        // A reply holds only text too, and the model may be asked to change an image that it made.
        if (isFrom(message, this.target)) this.#said = message.content.filter((part) => part.type === "image");
      }
    }
    // Another engine may have paused its turn, and a last reply would be taken for the start of the answer.
    const last = messages.at(-1);
    const isPaused = last?.role === "assistant" && last.finishReason === "paused" && !isBlank(last);
    return append(this.#json, isPaused ? stringify({ role: "user", content: "Continue." }) : this.#userTurn());
  }

  #add(message: ChatCompletionMessageParam): void {
    this.#json = append(this.#json, stringify(message));
    this.#afterResult = message.role === "tool";
  }

  #userTurn(): string {
    if (!this.#said.length) return "";
    const needsBridge = this.#afterResult && this.target.facts.needsReplyAfterResult;
    const turn = stringify({ role: "user", content: encodeContent(this.#said, this.target) });
    return needsBridge ? append(stringify({ role: "assistant", content: "Noted." }), turn) : turn;
  }
}

function encodeContent(parts: readonly ContentPart[], target: Target): string | ChatCompletionContentPart[] {
  if (!target.vision || parts.every((part) => part.type === "text" && !part.wire)) {
    return parts.map((part) => (part.type === "text" ? part.text : imageOmitted(target))).join("\n\n");
  }
  return parts.map((part) =>
    part.type === "text"
      ? ((part.wire as ChatCompletionContentPart) ?? { type: "text", text: part.text })
      : { type: "image_url", image_url: { url: part.source } },
  );
}

function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ChatCompletionMessageParam {
  const { facts } = target;
  const text = textOf(message);
  const calls = callsOf(message);
  const isOwn = isFrom(message, target);
  return {
    role: "assistant",
    content: text.trim() ? text : calls.length ? "" : MADE_AN_IMAGE,
    ...((calls.length || facts.demandsReasoning) && reasoningOf(isOwn ? message : undefined, target)),
    tool_calls: calls.length
      ? calls.map((call) => ({
          ...ifTaken(facts, "extra_content", isOwn ? call.meta : facts.unsignedCall),
          id: ids.assign(call, message),
          type: "function",
          function: functionOf(call),
        }))
      : undefined,
  };
}

/** A model's own reasoning goes back in the field that it came in. */
function reasoningOf(own: AssistantMessage | undefined, { facts }: Target): object | undefined {
  const thought = own?.content.find((part) => part.type === "thinking");
  const { field, details } = thought?.meta ?? {};
  if (details && !facts.refuses.includes("reasoning_details")) return { reasoning_details: details };
  const name =
    field === "reasoning" || field === "reasoning_content" ? field : facts.demandsReasoning && "reasoning_content";
  return name ? ifTaken(facts, name, { [name]: thought?.text ?? "" }) : undefined;
}
