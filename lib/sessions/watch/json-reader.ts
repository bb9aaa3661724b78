import { type Json, parseJson } from "../../core/values/json.js";
import { OpenValues } from "./open-values.js";

/** What comes next. A `word` is a number or a literal. `first` is a first member, or the end of an empty list of them. */
type State = "value" | "first" | "key" | "colon" | "comma" | "string" | "escape" | "word" | "done" | "invalid";

/**
 * A snapshot copies the open arrays and objects, so one for each piece of a long list would take quadratic time. Past
 * `FREE_WIDTH` members, a new one waits until the text has grown by a character for every `COPIES_PER_CHARACTER`.
 */
const FREE_WIDTH = 1000;
const COPIES_PER_CHARACTER = 16;

const STRING_STOP = /["\\]/g;
const WORD_CHARACTER = /[\w.+-]/;
const LITERALS = ["true", "false", "null"];

/** Reads one JSON value from pieces of text, each character once, and with no recursion. */
export class JsonReader {
  readonly #values = new OpenValues();
  #state: State = "value";
  /** The string or word in progress. */
  #token = "";
  #isKey = false;
  #escape = "";
  /** The first half of a surrogate pair, held back from `#token` until more comes. */
  #half = "";
  #hasOpenString = false;
  #snapshot: Json | undefined;
  #readSinceSnapshot = 0;

  /** Whether the value is complete, or the text has stopped being JSON. */
  get hasEnded(): boolean {
    return this.#state === "done" || this.#state === "invalid";
  }

  get isInvalid(): boolean {
    return this.#state === "invalid";
  }

  /** The value as far as the text was valid. */
  get value(): Json | undefined {
    const { width } = this.#values;
    const isDue = this.hasEnded || width <= FREE_WIDTH || width <= this.#readSinceSnapshot * COPIES_PER_CHARACTER;
    if (isDue && this.#readSinceSnapshot) {
      this.#snapshot = this.#values.snapshot(this.#hasOpenString ? this.#token : undefined);
      this.#readSinceSnapshot = 0;
    }
    return this.#snapshot;
  }

  /** Reads `text` from `start`, and returns where it stopped. That is short of the end only if it `hasEnded`. */
  read(text: string, start = 0): number {
    let at = start;
    while (at < text.length && !this.hasEnded) {
      const character = text.charAt(at);
      this.#readSinceSnapshot++;
      if (this.#state === "string") at = this.#readString(text, at);
      else if (this.#state === "word" && !WORD_CHARACTER.test(character)) this.#endWord();
      else if (this.#take(character)) at++;
      else this.#state = "invalid";
    }
    return at;
  }

  /** Returns whether `character` may come here. */
  #take(character: string): boolean {
    const state = this.#state;
    if (state === "escape") return this.#continueEscape(character);
    if (state === "word") {
      this.#token += character;
      if (LITERALS.includes(this.#token)) this.#endWord();
      return true;
    }
    if (" \n\r\t".includes(character)) return true;
    const inArray = this.#values.innermost === "array";
    if ((state === "first" || state === "comma") && character === (inArray ? "]" : "}")) {
      this.#values.close();
      this.#afterValue();
    } else if (state === "comma" && character === ",") this.#state = inArray ? "value" : "key";
    else if (state === "colon" && character === ":") this.#state = "value";
    else if (state === "value" || (state === "first" && inArray)) return this.#beginValue(character);
    else if ((state === "key" || state === "first") && character === '"') this.#beginString(true);
    else return false;
    return true;
  }

  #beginValue(character: string): boolean {
    if (character === "{" || character === "[") {
      this.#values.open(character === "[" ? [] : {});
      this.#state = "first";
    } else if (character === '"') this.#beginString(false);
    else if (/[\dtfn-]/.test(character)) [this.#state, this.#token] = ["word", character];
    else return false;
    return true;
  }

  #afterValue(): void {
    this.#state = this.#values.innermost ? "comma" : "done";
  }

  #endWord(): void {
    const value = parseJson(this.#token) as Json | undefined;
    if (value === undefined) this.#state = "invalid";
    else {
      this.#values.add(value);
      this.#afterValue();
    }
  }

  #beginString(isKey: boolean): void {
    this.#state = "string";
    this.#token = this.#half = "";
    this.#isKey = isKey;
    this.#hasOpenString = !isKey;
  }

  /** A raw line break is let through, as it is when a call's arguments are read in the end. */
  #readString(text: string, start: number): number {
    STRING_STOP.lastIndex = start;
    const stop = STRING_STOP.exec(text)?.index ?? text.length;
    this.#append(text.slice(start, stop));
    this.#readSinceSnapshot += stop - start;
    if (stop === text.length) return stop;
    if (text[stop] === "\\") [this.#state, this.#escape] = ["escape", ""];
    else if (this.#isKey) {
      this.#values.name(this.#token + this.#half);
      this.#state = "colon";
    } else {
      this.#hasOpenString = false;
      this.#values.add(this.#token + this.#half);
      this.#afterValue();
    }
    return stop + 1;
  }

  #continueEscape(character: string): boolean {
    this.#escape += character;
    if (/^u[\da-fA-F]{0,3}$/.test(this.#escape)) return true;
    const meant = parseJson(`"\\${this.#escape}"`) as string | undefined;
    if (meant === undefined) return false;
    this.#append(meant);
    this.#state = "string";
    return true;
  }

  #append(text: string): void {
    if (!text) return;
    const endsInHalf = /[\ud800-\udbff]/.test(text.slice(-1));
    this.#token += this.#half + (endsInHalf ? text.slice(0, -1) : text);
    this.#half = endsInHalf ? text.slice(-1) : "";
  }
}
