import type { Lexicon } from "./lexicon.js";
import type { Quote } from "./parser.js";
import { MAX_HELD, type Markers, type Tape } from "./tape.js";

/** Finds where one block of calls ends, without being misled by tags in its strings. */
export class Block {
  /**
   * What came after an end tag that looked real but was inside a string. If the block never ends, the model most
   * likely forgot a quote, and this is the rest of its answer.
   */
  tail: string | undefined;
  #depth = 0;
  /** The last character that was not blank. */
  #last = "";
  #quote: (Quote & { readonly markers: Markers }) | undefined;
  readonly #lexicon: Lexicon;
  readonly #end: string;
  readonly #write: (source: string) => void;

  /** `end` is the end tag, or `""` to end with the brackets. `write` gets the block's text. */
  constructor(lexicon: Lexicon, end: string, write: (source: string) => void) {
    this.#lexicon = lexicon;
    this.#end = end;
    this.#write = write;
  }

  /** Takes what belongs to the block off the tape. Returns whether the block has ended. */
  read(tape: Tape): boolean {
    for (;;) {
      const [text, marker] = tape.until(this.#quote?.markers ?? this.#lexicon.inBlock);
      this.#take(text);
      if (!marker) return false;
      if (this.#quote) {
        if (!this.#readInString(tape, marker, this.#quote)) return false;
      } else if (this.#readOutside(tape, marker)) return true;
    }
  }

  /** Returns whether the block has ended. */
  #readOutside(tape: Tape, marker: string): boolean {
    const { calls, thinkEnds, quotes } = this.#lexicon;
    // The end tag was left out.
    if (marker !== this.#end && (calls.has(marker) || thinkEnds.includes(marker))) return true;
    const quote = quotes.get(marker);
    if (quote && (!quote.escapes || (this.#depth > 0 && "{[(,:=".includes(this.#last)))) this.#quote = quote;
    this.#take(tape.skip(marker));
    if (marker === this.#end) return true;
    if (marker.length > 1) return false;
    if ("{[(".includes(marker)) this.#depth++;
    return "}])".includes(marker) && --this.#depth <= 0 && !this.#end;
  }

  /** Returns `false` if it takes more text to know what the marker means. */
  #readInString(tape: Tape, marker: string, { close, closesBefore }: Quote): boolean {
    const escaped = marker === "\\" ? tape.peek(marker, 1) : "";
    const closes = marker === close && (!closesBefore || tape.isFollowed(marker, closesBefore));
    if (escaped === undefined || closes === undefined) return false;
    const looksReal = marker === this.#end && "}]>".includes(this.#last);
    this.#take(tape.skip(marker + escaped));
    if (closes) this.#quote = undefined;
    if (looksReal) this.tail = "";
    return true;
  }

  #take(source: string): void {
    if (!source) return;
    this.#write(source);
    this.#last = source.trimEnd().at(-1) ?? this.#last;
    if (this.tail !== undefined)
      this.tail = this.tail.length + source.length > MAX_HELD ? undefined : this.tail + source;
  }
}
