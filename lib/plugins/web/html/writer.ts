/** Deeper lists and quotes are not indented further, or each level would multiply the text's size. */
const MAX_INDENT = 24;

/** Lays out text as a browser does: spaces, line breaks and opening marks wait until a word follows them. */
export class Writer {
  text = "";
  #breaks = 0;
  #space = false;
  #opening = "";
  #indent = "";
  /** What starts the next line: the indent, with the markers of the list items that begin there. */
  #lineStart = "";
  #isAtMarker = false;

  /** Runs of white space become one space. */
  words(text: string): void {
    const words = text.trim();
    if (/^\s/.test(text)) this.#space = true;
    if (!words) return;
    this.verbatim(words.replace(/\s+/g, " "));
    this.#space = text.trimEnd().length < text.length;
  }

  verbatim(text: string): void {
    if (!this.text || this.#breaks) {
      const gap = this.#breaks > 1 ? `\n${this.#isAtMarker ? "" : this.#indent.trimEnd()}\n` : "\n";
      this.text += (this.text && gap) + this.#lineStart;
    } else if (this.#space) this.text += " ";
    this.text += this.#opening + text.replaceAll("\n", `\n${this.#indent}`);
    this.#breaks = 0;
    this.#space = this.#isAtMarker = false;
    this.#opening = "";
    this.#lineStart = this.#indent;
  }

  /** Asks for a new line, or with 2 for a new paragraph. */
  break(count: 1 | 2): void {
    if (!this.#isAtMarker) this.#breaks = Math.max(this.#breaks, count);
  }

  /** Puts marks around what `write` adds, if it adds anything. */
  between(open: string, close: string, write: () => void): void {
    const { length } = this.text;
    const opening = this.#opening;
    this.#opening += open;
    write();
    if (this.text.length > length) this.text += close;
    else this.#opening = opening;
  }

  /** Starts what `write` adds on a new line with `marker`, and its further lines with `indent`. */
  indented(marker: string, indent: string, write: () => void): void {
    const [outer, lineStart, isAtMarker, { length }] = [this.#indent, this.#lineStart, this.#isAtMarker, this.text];
    this.break(1);
    if (outer.length < MAX_INDENT) {
      this.#indent += indent;
      this.#lineStart += marker;
    }
    this.#isAtMarker = true;
    write();
    const isEmpty = this.text.length === length;
    this.#indent = outer;
    this.#lineStart = isEmpty ? lineStart : outer;
    this.#isAtMarker = isEmpty && isAtMarker;
    this.break(1);
  }
}
