import type { ReplyCall } from "../../core/engine.js";
import type { Json, JsonObject } from "../../core/values/json.js";
import type { Delta } from "../http/protocol.js";

export interface CallDelta {
  index?: number | null;
  id?: string | null;
  function?: { name?: string | null; arguments?: Json };
  /** Where Gemini's compatible endpoint puts a thought signature. */
  extra_content?: Json;
}

/** A call as it arrives. It follows the nesting of its arguments, so as to know their end without parsing them. */
class PartialCall {
  providerId?: string;
  meta?: JsonObject;
  name = "";
  input = "";
  isComplete = false;
  #depth = 0;
  #inString = false;
  #escaped = false;

  restart(): void {
    this.input = "";
    this.isComplete = false;
  }

  append(text: string): void {
    this.input += text;
    // Most pieces of a long argument are plain text inside a string.
    if (!this.#escaped && !/["\\{}]/.test(text)) return;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (this.#escaped) this.#escaped = false;
      else if (character === '"') this.#inString = !this.#inString;
      else if (this.#inString) this.#escaped = character === "\\";
      else if (character === "{") this.#depth++;
      else if (character === "}" && --this.#depth === 0) this.isComplete = true;
    }
  }
}

/** Sorts deltas into calls. Servers omit `index`, give every call index 0, and repeat or omit `id` and `name`. */
export class CallAssembler {
  readonly #calls: PartialCall[] = [];
  readonly #byIndex = new Map<number, PartialCall>();

  get calls(): ReplyCall[] {
    return this.#calls.map(({ providerId, name, input, meta }) => ({
      type: "tool_call",
      providerId,
      name,
      input,
      meta,
    }));
  }

  /** `isWhole` marks a call from a non-streaming reply. Returns the event to show, if any. */
  push({ index, id, function: fn, extra_content }: CallDelta, isWhole: boolean): Delta | undefined {
    const name = fn?.name ? String(fn.name) : "";
    const piece = fn?.arguments ?? "";
    const text = typeof piece === "string" ? piece : JSON.stringify(piece);

    let call = isWhole ? undefined : index == null ? this.#calls.at(-1) : this.#byIndex.get(index);
    if (id && call?.providerId && id !== call.providerId) {
      call = this.#calls.findLast(({ providerId }) => providerId === id) ?? (name ? undefined : call);
    }
    // Some servers end a call by sending it again whole. Taken as a second call, it would run twice.
    if (call?.isComplete && (!name || id) && text === call.input) return undefined;
    // Others open one with a placeholder for its arguments. Without its id, a name again is another call.
    if (call?.input === "{}" && (!name || (id && name === call.name)) && text.trimStart()[0] === "{") call.restart();
    else if (call?.isComplete && text === "{}" && (!name || (id && name === call.name))) return undefined;
    if (!call || (name && call.name && (name !== call.name || (call.isComplete && text.trimStart()[0] === "{")))) {
      if (!name && !text && !id) return undefined;
      call = new PartialCall();
      this.#calls.push(call);
    }

    if (index != null) this.#byIndex.set(index, call);
    if (id) call.providerId ??= String(id);
    if (extra_content) call.meta = { extra_content };
    call.name ||= name;
    call.append(text);
    return text || name
      ? { type: "tool_input_delta", index: this.#calls.lastIndexOf(call), name: call.name, text }
      : undefined;
  }
}
