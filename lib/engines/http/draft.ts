import type { Reply } from "../../core/engine.js";
import type { EngineEvent } from "../../core/events.js";
import type { JsonObject } from "../../core/json.js";
import type { AssistantPart, FinishReason, Usage } from "../../core/message.js";
import { finishReply } from "./wire.js";

/** A part of a reply as it arrives. A call's `text` is its arguments. */
export interface DraftPart {
  readonly type: AssistantPart["type"];
  /** Its place among the parts of its type. */
  readonly index: number;
  text: string;
  name: string;
  providerId?: string;
  meta?: JsonObject;
  error?: string;
}

/** `value` if it is a string with something in it. A server's fields are not always what its types say. */
export const stringIn = (value: unknown): string | undefined => (typeof value === "string" && value) || undefined;

/** What the decoders of replies that come in ordered parts have in common. */
export class Draft {
  finished = false;
  closed = false;
  usage: Partial<Usage> | undefined;
  protected finishReason: FinishReason | undefined;
  protected readonly parts: DraftPart[] = [];
  readonly #counts = { text: 0, thinking: 0, tool_call: 0 };
  readonly #emit: (event: EngineEvent) => void;

  constructor(emit: (event: EngineEvent) => void) {
    this.#emit = emit;
  }

  reply(): Reply {
    const content = this.parts.map(({ type, text, name, providerId, meta, error }) =>
      type === "tool_call" ? { type, providerId, name, input: text, meta, error } : { type, text, meta },
    );
    return finishReply(content, this.finishReason, this.usage);
  }

  protected open(type: DraftPart["type"]): DraftPart {
    const part = { type, index: this.#counts[type]++, text: "", name: "" };
    this.parts.push(part);
    return part;
  }

  /** Fills in what is not yet known of a call, and shows its name. */
  protected identify(call: DraftPart, name: unknown, id: unknown): void {
    call.providerId ??= stringIn(id);
    if (call.name || !stringIn(name)) return;
    call.name = name as string;
    this.#emit({ type: "tool_input_delta", index: call.index, name: call.name, text: "" });
  }

  protected append(part: DraftPart, text: unknown): void {
    if (!text || typeof text !== "string") return;
    part.text += text;
    this.#emit(
      part.type === "tool_call"
        ? { type: "tool_input_delta", index: part.index, name: part.name, text }
        : { type: part.type === "text" ? "text_delta" : "thinking_delta", text },
    );
  }
}
