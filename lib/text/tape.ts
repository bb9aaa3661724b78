/** The most text that is held back while its meaning is in doubt. */
export const MAX_HELD = 8192;

/** How far a look ahead goes over blanks. */
const MAX_BLANKS = 64;

/** A pattern for any of `words`. The longest wins. */
export function anyOf(words: readonly string[]): string {
  const longestFirst = words.toSorted((a, b) => b.length - a.length);
  return longestFirst.map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")).join("|");
}

/** A set of strings to look for. */
export class Markers {
  readonly pattern: RegExp;
  /** What the start of a marker looks like, when a chunk ends inside it. */
  readonly #prefixes = new Set<string>();
  readonly #firsts = new Set<string | undefined>();
  #longest = 0;

  constructor(words: readonly string[]) {
    this.pattern = new RegExp(anyOf(words.filter(Boolean)), "g");
    for (const word of words) {
      this.#longest = Math.max(this.#longest, word.length);
      this.#firsts.add(word[0]);
      for (let length = 1; length < word.length; length++) this.#prefixes.add(word.slice(0, length));
    }
  }

  /** The first place from `from` on where `text` may end in part of a marker, or else its length. */
  cutAt(text: string, from: number): number {
    let at = Math.max(from, text.length - this.#longest + 1);
    while (at < text.length && !(this.#firsts.has(text[at]) && this.#prefixes.has(text.slice(at)))) at++;
    return at;
  }
}

/** Text that arrives in chunks. It answers only what later chunks cannot change, so chunking never shows. */
export class Tape {
  /** No more chunks will come. */
  ended = false;
  #text = "";
  #at = 0;

  append(chunk: string): void {
    this.#text = this.#text.slice(this.#at) + chunk;
    this.#at = 0;
  }

  /** Takes the text up to the next marker, or all that cannot be part of one. The marker stays on the tape. */
  until(markers: Markers): [text: string, marker?: string] {
    const from = this.#at;
    markers.pattern.lastIndex = from;
    const match = markers.pattern.exec(this.#text);
    const cut = this.ended ? this.#text.length : markers.cutAt(this.#text, from);
    const found = match && match.index < cut ? match : undefined;
    this.#at = found ? found.index : cut;
    return [this.#text.slice(from, this.#at), found?.[0]];
  }

  skip(marker: string): string {
    this.#at += marker.length;
    return marker;
  }

  /** The `length` characters after `marker`, or `undefined` until they are known. */
  peek(marker: string, length: number): string | undefined {
    const from = this.#at + marker.length;
    return this.ended || from + length <= this.#text.length ? this.#text.slice(from, from + length) : undefined;
  }

  /** Whether blanks and then one of `words` come after `marker`, or `undefined` until that is known. */
  isFollowed(marker: string, words: readonly string[]): boolean | undefined {
    const from = this.#at + marker.length;
    const blanks = this.#text.slice(from, from + MAX_BLANKS).search(/\S|$/);
    const next = (word: string): string => this.#text.slice(from + blanks, from + blanks + word.length);
    if (words.some((word) => next(word) === word)) return true;
    return !this.ended && words.some((word) => word.startsWith(next(word))) ? undefined : false;
  }
}
