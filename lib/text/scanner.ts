import { Block } from "./block.js";
import { FENCES, type Lexicon, lexiconOf, type Syntax } from "./lexicon.js";
import { MAX_HELD, Tape } from "./tape.js";

export type Channel = "text" | "thinking";

/** Hears what the scanner finds, in order. */
export interface Sink {
  prose(channel: Channel, text: string): void;
  /** A piece of a block, tags included. */
  source?(text: string): void;
  /** The block is over. `isBare` if it had no start tag, and so may be no call at all. Returns whether it was one. */
  block(channel: Channel, isBare: boolean): boolean;
  /** A thinking tag. `wasUnopened` if it closed a thought that had no opening tag: all before it was thinking. */
  thinkTag(wasUnopened: boolean): void;
}

export interface ScanOptions {
  /** The prompt ended inside an open thinking tag. */
  readonly startsInThinking?: boolean;
  /** Which blocks to look for. Default: `tagged`. */
  readonly blocks?: "none" | "tagged" | "bare_too";
  /** A result's start tag right after a call ends the output: the model is making the result up. */
  readonly endsAtResult?: boolean;
}

/** A start tag and the sentence after it: a block or a thought only if the end tag comes soon. */
interface Doubt {
  readonly start: string;
  readonly end: string;
  held: string;
  isReleased?: boolean;
}

/** After a start tag, this reads like a sentence about the tag. */
const SENTENCE = /^(?: [a-z]|[.,:;)'"])/i;

/** Splits raw output into text, thinking and blocks of calls, in linear time and the same for every chunking. */
export class Scanner {
  #channel: Channel;
  #hasThought = false;
  #block: Block | undefined;
  #isBare = false;
  #isOver = false;
  #doubt: Doubt | undefined;
  /** Only blanks have come since the last call, or since the line began. */
  #after: "call" | "newline" | undefined = "newline";
  /** An open Markdown fence holds a sample of code, or it only wraps calls and is hidden with them. */
  #fence: "sample" | "calls" | undefined;
  readonly #tape = new Tape();
  readonly #lexicon: Lexicon;
  readonly #sink: Sink;
  readonly #blocks: ScanOptions["blocks"];
  readonly #endsAtResult: boolean | undefined;

  constructor(syntax: Syntax, sink: Sink, { startsInThinking, blocks, endsAtResult }: ScanOptions = {}) {
    this.#lexicon = lexiconOf(syntax);
    this.#sink = sink;
    this.#channel = startsInThinking ? "thinking" : "text";
    this.#blocks = blocks;
    this.#endsAtResult = endsAtResult;
  }

  push(chunk: string): void {
    if (this.#isOver) return;
    this.#tape.append(chunk);
    while (this.#block ? this.#readBlock(this.#block) : this.#readProse());
  }

  end(): void {
    this.#tape.ended = true;
    this.push("");
    this.#settleDoubt();
    if (!this.#block) return;
    const { tail } = this.#block;
    if (this.#closeBlock() && tail) this.#prose(tail);
  }

  /** The engine reports thinking by itself, so the text does not start inside a thought. */
  skipUnopenedThought(): void {
    if (!this.#hasThought) this.#channel = "text";
    this.#hasThought = true;
  }

  /** Returns `false` once it needs more text, as does `#readProse`. */
  #readBlock(block: Block): boolean {
    if (!block.read(this.#tape)) return false;
    this.#closeBlock();
    return true;
  }

  #readProse(): boolean {
    const { inText, calls, ends, thinkStarts, thinkEnds, resultStart } = this.#lexicon;
    const [text, marker] = this.#tape.until(inText);
    this.#prose(text);
    if (!marker) return false;

    if (marker === this.#doubt?.end && !this.#doubt.isReleased) {
      this.#confirmDoubt(this.#doubt);
    } else if (calls.has(marker) && this.#blocks !== "none") {
      return this.#readStartTag(marker, calls.get(marker) ?? "");
    } else if (thinkStarts.includes(marker)) {
      return this.#readThinkTag(marker, thinkEnds[thinkStarts.indexOf(marker)] ?? "");
    } else if (thinkEnds.includes(marker) && (this.#channel === "thinking" || !this.#hasThought)) {
      this.#tape.skip(marker);
      this.#switchTo("text");
    } else if (marker === resultStart && this.#endsAtResult && this.#after === "call" && this.#channel === "text") {
      this.#isOver = true;
      return false;
    } else if (this.#mayOpenBareCall(marker)) {
      this.#isBare = true;
      this.#openBlock("");
    } else if (this.#after === "call" && (marker === ";" || ends.includes(marker))) {
      this.#tape.skip(marker);
    } else if (this.#after && !this.#doubt && FENCES.includes(marker)) {
      return this.#readFence(marker);
    } else {
      this.#prose(this.#tape.skip(marker));
    }
    return true;
  }

  #readStartTag(start: string, end: string): boolean {
    const next = this.#tape.peek(start, 2);
    if (next === undefined) return false;
    this.#settleDoubt();
    this.#tape.skip(start);
    if (end && !this.#lexicon.isCustom && SENTENCE.test(next)) {
      this.#doubt = { start, end, held: start };
      this.#after = undefined;
    } else {
      this.#sink.source?.(start);
      this.#openBlock(end);
    }
    return true;
  }

  /** In a code sample or in the middle of a sentence, the answer may only be speaking of the tag. */
  #readThinkTag(start: string, end: string): boolean {
    const isInAnswer = this.#channel === "text";
    const next = isInAnswer && !this.#after ? this.#tape.peek(start, 2) : "";
    if (next === undefined) return false;
    this.#settleDoubt();
    this.#tape.skip(start);
    if (isInAnswer && this.#fence === "sample") {
      this.#hasThought = true;
      this.#prose(start);
    } else if (SENTENCE.test(next)) this.#doubt = { start, end, held: start };
    else this.#switchTo("thinking");
    return true;
  }

  #readFence(fence: string): boolean {
    const mayWrap = !this.#fence && this.#blocks !== "none";
    const wrapsCalls = mayWrap && this.#tape.isFollowed(fence, [...this.#lexicon.calls.keys()]);
    if (wrapsCalls === undefined) return false;
    this.#tape.skip(fence);
    if (!wrapsCalls && this.#fence !== "calls") this.#prose(fence);
    this.#fence = this.#fence ? undefined : wrapsCalls ? "calls" : "sample";
    return true;
  }

  /** A call without tags starts a line of the answer, outside any code sample. */
  #mayOpenBareCall(marker: string): boolean {
    if (this.#blocks !== "bare_too" || this.#channel !== "text" || this.#fence || this.#doubt) return false;
    return Boolean(this.#after && this.#lexicon.bare?.openers.includes(marker));
  }

  #openBlock(end: string): void {
    this.#block = new Block(this.#lexicon, end, (source) => this.#sink.source?.(source));
  }

  #closeBlock(): boolean {
    const wasCall = this.#sink.block(this.#channel, this.#isBare);
    this.#after = wasCall ? "call" : undefined;
    this.#block = undefined;
    this.#isBare = false;
    return wasCall;
  }

  #switchTo(channel: Channel): void {
    this.#settleDoubt();
    this.#sink.thinkTag(channel === "text" && this.#channel === "text");
    this.#channel = channel;
    this.#hasThought = true;
    this.#fence = undefined;
    this.#after = "newline";
  }

  /** The end tag is next, so the start tag was meant. */
  #confirmDoubt({ start, end, held }: Doubt): void {
    this.#doubt = undefined;
    this.#tape.skip(end);
    if (this.#lexicon.calls.has(start)) {
      this.#sink.source?.(held + end);
      this.#closeBlock();
    } else {
      this.#switchTo("thinking");
      this.#prose(held.slice(start.length));
      this.#switchTo("text");
    }
  }

  /** No end tag came, so the start tag was only mentioned. */
  #settleDoubt(): void {
    const held = this.#doubt?.held ?? "";
    this.#doubt = undefined;
    this.#prose(held);
  }

  #prose(text: string): void {
    if (!text) return;
    const doubt = this.#doubt;
    if (doubt) {
      doubt.held += text;
      doubt.isReleased ||= doubt.held.length > MAX_HELD;
      if (!doubt.isReleased) return;
      this.#sink.prose(this.#channel, doubt.held);
      doubt.held = "";
      return;
    }
    const visible = text.trimEnd().length;
    if (visible) this.#after = undefined;
    if (text.includes("\n", visible)) this.#after ??= "newline";
    this.#sink.prose(this.#channel, text);
  }
}
