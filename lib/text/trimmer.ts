import { MAX_HELD } from "./tape.js";

/** Drops the blanks that only frame a tag, at either end of a text. A text without tags passes unchanged. */
export class Trimmer {
  /** Blanks that are shown only if more text follows. */
  #held = "";
  #hasText = false;
  #isAfterTag = false;

  push(chunk: string): string {
    let text = chunk;
    if (this.#isAfterTag && !this.#hasText) text = text.trimStart();
    let end = 0;
    if (/\S/.test(text) || (this.#hasText && !this.#isAfterTag)) {
      // Inside a text only line ends wait, so that a word is shown as soon as it arrives.
      end = text.length;
      while (text[end - 1] === "\n" || text[end - 1] === "\r") end--;
    }
    let shown = "";
    if (end) {
      shown = this.#held + text.slice(0, end);
      this.#held = "";
      this.#hasText = true;
      this.#isAfterTag = false;
    }
    this.#held += text.slice(end);
    if (this.#held.length <= MAX_HELD) return shown;
    shown += this.#held.slice(0, -MAX_HELD);
    this.#held = this.#held.slice(-MAX_HELD);
    return shown;
  }

  tag(): void {
    if (!this.#hasText) this.#held = "";
    this.#isAfterTag = true;
  }

  end(): string {
    return this.#isAfterTag ? "" : this.#held;
  }
}
