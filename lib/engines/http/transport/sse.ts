/**
 * Frames server-sent events. It reads no `id` or `retry`, since a model's stream is never reconnected, and so is
 * a fraction of a general parser's size.
 */
export class EventFramer {
  /** The length of the event that has not yet ended. */
  buffered = 0;
  #line = "";
  #afterCR = false;
  #data?: string;
  #name = "";
  readonly #onEvent: (data: string, name: string) => void;

  constructor(onEvent: (data: string, name: string) => void) {
    this.#onEvent = onEvent;
  }

  feed(chunk: string): void {
    if (!chunk) return;
    let start = this.#afterCR && chunk[0] === "\n" ? 1 : 0; // A CRLF that was split between chunks.
    this.#afterCR = chunk.endsWith("\r");
    const text = chunk.includes("\r") ? chunk.replace(/\r\n?/g, "\n") : chunk;
    for (let end = text.indexOf("\n", start); end >= 0; end = text.indexOf("\n", start)) {
      this.#readLine(this.#line + text.slice(start, end));
      this.#line = "";
      start = end + 1;
    }
    this.#line += text.slice(start);
    this.buffered = this.#line.length + (this.#data?.length ?? 0);
  }

  #readLine(line: string): void {
    if (!line) {
      if (this.#data !== undefined) this.#onEvent(this.#data, this.#name);
      this.#data = undefined;
      this.#name = "";
    } else if (line.startsWith("data:")) {
      const value = line.slice(line[5] === " " ? 6 : 5);
      this.#data = this.#data === undefined ? value : `${this.#data}\n${value}`;
    } else if (line.startsWith("error:")) {
      // No part of the standard, but llama.cpp has ended a stream so.
      [this.#name, this.#data] = ["error", line.slice(6).trim()];
    } else if (line.startsWith("event:")) {
      this.#name = line.slice(6).trim();
    }
  }
}
