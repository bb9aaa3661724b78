import type { Json } from "../../core/values/json.js";
import { JsonReader } from "./json-reader.js";

/**
 * Reads the JSON in a reply, past any remark or Markdown fence before it. An object may begin anywhere, an array also
 * after a colon, and any value at the start of a line. Once one with members is found, only a fence can begin another.
 */
export class JsonFinder {
  #reader?: JsonReader;
  /** What the last reader gave. */
  #found: Json | undefined;
  #isSettled = false;
  /** The last character of the remark, not counting spaces. */
  #previous = "\n";
  #backticks = 0;
  #isInFence = false;

  get value(): Json | undefined {
    return this.#reader ? this.#reader.value : this.#found;
  }

  read(text: string): void {
    let at = 0;
    while (at < text.length) {
      if (this.#reader) {
        at = this.#reader.read(text, at);
        if (this.#reader.hasEnded) this.#finish(this.#reader);
      } else if (this.#canBegin(text.charAt(at))) this.#reader = new JsonReader();
      else this.#skip(text.charAt(at++));
    }
  }

  #canBegin(character: string): boolean {
    if (this.#isSettled) return false;
    if (character === "{") return true;
    return this.#previous === "\n" ? /["[\dtfn-]/.test(character) : character === "[" && /[:`]/.test(this.#previous);
  }

  #finish({ value, isInvalid }: JsonReader): void {
    const isContainer = typeof value === "object" && value !== null;
    // Brackets that hold no JSON at all, as in "{name}", were a part of the remark.
    this.#isSettled = isContainer && (!isInvalid || Object.keys(value).length > 0);
    this.#found = value;
    this.#reader = undefined;
    this.#previous = " ";
    this.#backticks = 0;
  }

  #skip(character: string): void {
    this.#backticks = character === "`" ? this.#backticks + 1 : 0;
    if (this.#backticks === 3) {
      this.#isSettled = this.#isInFence && this.#found !== undefined;
      this.#isInFence = !this.#isInFence;
    }
    if (!" \t\r".includes(character)) this.#previous = character;
    // A remark may open with a number or a quotation.
    if (!this.#isSettled && !this.#isInFence && /[^\s`]/.test(character)) this.#found = undefined;
  }
}
