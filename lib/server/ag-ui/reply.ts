import { parseJson } from "../../core/values/json.js";
import type { ToolCall } from "../../core/values/message.js";
import type { WireEvent } from "./event-stream.js";
import { callIdOf, reasoningIdOf } from "./messages.js";

type Voice = "text" | "reasoning";

/** One reply as it streams. It opens and closes the protocol's spans around the deltas. */
export class Reply {
  readonly #id: string;
  readonly #send: (event: WireEvent) => void;
  readonly #calls = new Map<number, { readonly name: string; text: string }>();
  #voice?: Voice;

  constructor(id: string, send: (event: WireEvent) => void) {
    this.#id = id;
    this.#send = send;
  }

  say(voice: Voice, delta: string): void {
    if (!delta) return;
    this.#switchTo(voice);
    if (voice === "text") this.#send({ type: "TEXT_MESSAGE_CONTENT", messageId: this.#id, delta });
    else this.#send({ type: "REASONING_MESSAGE_CONTENT", messageId: reasoningIdOf(this.#id), delta });
  }

  call(index: number, name: string, delta: string): void {
    this.#switchTo(undefined);
    const toolCallId = callIdOf(this.#id, index);
    const call = this.#calls.get(index) ?? { name, text: "" };
    if (!this.#calls.has(index)) {
      this.#calls.set(index, call);
      this.#send({ type: "TOOL_CALL_START", toolCallId, toolCallName: name, parentMessageId: this.#id });
    }
    call.text += delta;
    if (delta) this.#send({ type: "TOOL_CALL_ARGS", toolCallId, delta });
  }

  /** Streams what is missing of the logged calls. Gives `false` if one that streamed was since repaired or dropped. */
  complete(calls: readonly ToolCall[]): boolean {
    let fits = [...this.#calls.keys()].every((index) => index < calls.length);
    for (const [index, { name, input }] of calls.entries()) {
      const whole = JSON.stringify(input);
      const shown = this.#calls.get(index) ?? { name, text: "" };
      if (shown.name !== name) fits = false;
      else if (whole.startsWith(shown.text)) this.call(index, name, whole.slice(shown.text.length));
      else fits &&= JSON.stringify(parseJson(shown.text)) === whole;
    }
    return fits;
  }

  close(): void {
    this.#switchTo(undefined);
    for (const index of this.#calls.keys())
      this.#send({ type: "TOOL_CALL_END", toolCallId: callIdOf(this.#id, index) });
  }

  #switchTo(voice: Voice | undefined): void {
    if (voice === this.#voice) return;
    const messageId = reasoningIdOf(this.#id);
    if (this.#voice === "text") this.#send({ type: "TEXT_MESSAGE_END", messageId: this.#id });
    if (this.#voice === "reasoning") {
      this.#send({ type: "REASONING_MESSAGE_END", messageId });
      this.#send({ type: "REASONING_END", messageId });
    }
    this.#voice = voice;
    if (voice === "text") this.#send({ type: "TEXT_MESSAGE_START", messageId: this.#id, role: "assistant" });
    if (voice === "reasoning") {
      this.#send({ type: "REASONING_START", messageId });
      this.#send({ type: "REASONING_MESSAGE_START", messageId, role: "reasoning" });
    }
  }
}
