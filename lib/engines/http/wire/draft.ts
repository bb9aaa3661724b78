import type { Reply } from "../../../core/engine.js";
import type { JsonObject } from "../../../core/values/json.js";
import type { AssistantPart, Citation, FinishReason, Usage } from "../../../core/values/message.js";
import type { Delta } from "../protocol.js";
import { finishReply, stringIn } from "./wire.js";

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
  source?: string;
  citations?: Citation[];
}

/** What the decoders of replies that come in ordered parts have in common. */
export class Draft {
  finished = false;
  closed = false;
  usage: Partial<Usage> | undefined;
  protected finishReason: FinishReason | undefined;
  protected readonly parts: DraftPart[] = [];
  readonly #counts = { text: 0, thinking: 0, tool_call: 0, image: 0, provider_tool: 0 };
  readonly #emit: (event: Delta) => void;

  constructor(emit: (event: Delta) => void) {
    this.#emit = emit;
  }

  reply(): Reply {
    // Making an image may have failed, and a block may have been unreadable.
    const parts = this.parts.filter(({ type, source, meta }) =>
      type === "image" ? source : type !== "provider_tool" || meta,
    );
    const content = parts.map((part): Reply["content"][number] => {
      const { type, text, name, providerId, meta, error, source = "", citations } = part;
      if (type === "tool_call") return { type, providerId, name, input: text, meta, error };
      if (type === "provider_tool") return { type, name, text, meta };
      return type === "image"
        ? { type, source, text, meta }
        : { type, text, meta, ...(citations?.length && { citations }) };
    });
    return finishReply(content, this.finishReason, this.usage);
  }

  protected open(type: DraftPart["type"]): DraftPart {
    const part = { type, index: this.#counts[type]++, text: "", name: "" };
    this.parts.push(part);
    return part;
  }

  protected addImage(mediaType: string, base64: string): DraftPart {
    return Object.assign(this.open("image"), { source: `data:${mediaType};base64,${base64}` });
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
