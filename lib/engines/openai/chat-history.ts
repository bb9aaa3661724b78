import type { ChatCompletionContentPart, ChatCompletionMessageParam } from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import { type AssistantMessage, type ContentPart, callsOf, type Message, textOf } from "../../core/message.js";
import { IMAGE_OMITTED, systemPrompt } from "../../core/prompt-text.js";
import type { Target } from "../http/protocol.js";
import { functionOf, NO_SIGNATURE, stringify, WireIds } from "../http/wire.js";

/** What Gemini's compatible endpoint needs on another model's call. */
const UNSIGNED = { extra_content: { google: { thought_signature: NO_SIGNATURE } } };

/** Keyed by a run's signal, so that the text is kept for the run's next step and no longer. */
const writers = new WeakMap<AbortSignal, HistoryWriter>();

/** The `messages` field as JSON. Each step sends the whole history again, but only its new part is written out. */
export function writeMessages(request: ModelRequest, target: Target): string {
  const { signal, messages } = request;
  let writer = writers.get(signal);
  if (writer?.target !== target || !writer.isStartOf(messages)) {
    writer = new HistoryWriter(target);
    writers.set(signal, writer);
  }
  const system = systemPrompt(request);
  return `[${append(system && stringify({ role: "system", content: system }), writer.write(messages))}]`;
}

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
      } else if (message.content.some((part) => part.type === "tool_call" || (part.type === "text" && part.text))) {
        this.#json = append(this.#json, this.#userTurn());
        this.#said = [];
        this.#add(encodeReply(message, this.target, this.#ids));
      }
    }
    return append(this.#json, this.#userTurn());
  }

  #add(message: ChatCompletionMessageParam): void {
    this.#json = append(this.#json, stringify(message));
    this.#afterResult = message.role === "tool";
  }

  #userTurn(): string {
    if (!this.#said.length) return "";
    // Mistral's models refuse a user message straight after a tool result.
    const needsBridge = this.#afterResult && /[a-z]stral|[ip]xtral/i.test(this.target.model);
    const turn = stringify({ role: "user", content: encodeContent(this.#said, this.target) });
    return needsBridge ? append(stringify({ role: "assistant", content: "Noted." }), turn) : turn;
  }
}

function encodeContent(parts: readonly ContentPart[], { vision }: Target): string | ChatCompletionContentPart[] {
  if (!vision || parts.every(({ type }) => type === "text")) {
    return parts.map((part) => (part.type === "text" ? part.text : IMAGE_OMITTED)).join("\n\n");
  }
  return parts.map((part) =>
    part.type === "text" ? { type: "text", text: part.text } : { type: "image_url", image_url: { url: part.source } },
  );
}

function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ChatCompletionMessageParam {
  const content = textOf(message);
  const calls = callsOf(message);
  if (!calls.length) return { role: "assistant", content };

  const isOwn = message.model === target.id;
  const thought = message.content.find((part) => part.type === "thinking");
  const { field, details } = (isOwn && thought?.meta) || {};
  // On tool turns DeepSeek demands `reasoning_content`, even an empty one, and OpenRouter its signed details.
  const reasoning = details
    ? { reasoning_details: details }
    : typeof field === "string"
      ? { [field]: thought?.text }
      : /^deepseek-(?!r1-distill)/.test(target.model) && { reasoning_content: "" };
  return {
    role: "assistant",
    content,
    ...reasoning,
    tool_calls: calls.map((call) => ({
      ...(isOwn ? call.meta : target.model.startsWith("gemini-") && UNSIGNED),
      id: ids.assign(call, message),
      type: "function",
      function: functionOf(call),
    })),
  };
}
