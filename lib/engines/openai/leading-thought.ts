const OPEN = "<think>";
const CLOSE = "</think>";

/** Splits off a `<think>` block that opens a reply's text, however the text is cut into pieces. */
export class LeadingThought {
  #state: "start" | "thought" | "gap" | "text" = "start";
  /** What may yet turn out to be a tag. */
  #held = "";
  readonly #show: (type: "text" | "thinking", text: string) => void;

  constructor(show: (type: "text" | "thinking", text: string) => void) {
    this.#show = show;
  }

  push(piece: string): void {
    let text = this.#held + piece;
    this.#held = "";
    if (this.#state === "start") {
      const start = text.trimStart();
      if (!start) {
        this.#show("text", text);
        return;
      }
      if (start.length < OPEN.length && OPEN.startsWith(start)) [this.#held, text] = [text, ""];
      else if (start.startsWith(OPEN)) [this.#state, text] = ["thought", start.slice(OPEN.length).trimStart()];
      else this.#state = "text";
    }
    if (this.#state === "thought") text = this.#readThought(text);
    if (this.#state === "gap") text = text.trimStart();
    if (!text) return;
    this.#state = "text";
    this.#show("text", text);
  }

  end(): void {
    if (this.#held) this.#show(this.#state === "thought" ? "thinking" : "text", this.#held);
    this.#held = "";
  }

  /** Returns what follows the thought. */
  #readThought(text: string): string {
    let end = text.indexOf(CLOSE);
    if (end >= 0) this.#state = "gap";
    else {
      end = text.lastIndexOf("<");
      if (end < 0 || !CLOSE.startsWith(text.slice(end))) end = text.length;
      this.#held = text.slice(end);
    }
    if (end) this.#show("thinking", text.slice(0, end));
    return this.#state === "gap" ? text.slice(end + CLOSE.length) : "";
  }
}

/** Some templates put the opening tag in the prompt. That shows only at the closing one, which ends its line. */
export function splitUnopened(text: string): [thinking: string, text: string] {
  const end = text.indexOf(`${CLOSE}\n`);
  const thought = text.slice(0, Math.max(end, 0));
  return end < 0 || /<think>|```/.test(thought) ? ["", text] : [thought, text.slice(end + CLOSE.length).trimStart()];
}
