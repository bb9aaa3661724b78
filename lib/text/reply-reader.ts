import type { ModelRequest, Reply } from "../core/engine.js";
import { messageOf } from "../core/values/errors.js";
import type { EngineEvent } from "../core/values/events.js";
import { isObject, isTooDeep } from "../core/values/json.js";
import type { FinishReason } from "../core/values/message.js";
import { restore } from "./defuse.js";
import { formatError, type ParsedCall, type ToolParser } from "./parser.js";
import { type Channel, Scanner, type Sink } from "./scanner.js";
import { Trimmer } from "./trimmer.js";

export interface ReadOptions extends Pick<ModelRequest, "tools" | "toolChoice"> {
  readonly parser: ToolParser;
  /** The prompt ended inside an open thinking tag. */
  readonly startsInThinking?: boolean;
}

const UNOPENED_THOUGHT: EngineEvent = {
  type: "retry",
  attempt: 1,
  delayMs: 0,
  error: { code: "provider", message: "The text so far was thinking with no opening tag. Set startsInThinking." },
};

const keyOf = ({ name, input }: ParsedCall): string => name + JSON.stringify(input);

/** Turns one reply's raw output into the events and the content that a native engine would give. */
export class ReplyReader {
  readonly #said = { text: "", thinking: "" };
  readonly #trimmers = { text: new Trimmer(), thinking: new Trimmer() };
  #calls: ParsedCall[] = [];
  /** Calls made while thinking. From `#lastDrafts` on, no more thinking came after them. */
  #drafts: ParsedCall[] = [];
  #lastDrafts = 0;
  /** How many calls came before the last visible text. */
  #callsBeforeText = 0;
  #source = "";
  #lastTagged = "";
  #isCut = false;
  /** The text of each sound block, by its first call. */
  readonly #sources = new Map<ParsedCall | undefined, string>();
  readonly #scanner: Scanner;
  readonly #options: ReadOptions;
  readonly #emit: (event: EngineEvent) => void;

  constructor(options: ReadOptions, emit: (event: EngineEvent) => void = () => {}) {
    const { parser, tools, toolChoice, startsInThinking } = options;
    this.#options = options;
    this.#emit = emit;
    const sink: Sink = {
      prose: (channel, text) => this.#prose(channel, text),
      source: (text) => {
        this.#source += text;
      },
      block: (channel, isBare) => this.#block(channel, isBare),
      thinkTag: (wasUnopened) => (wasUnopened ? this.#rethink() : this.#tag()),
    };
    const blocks = toolChoice === "none" ? "none" : tools.length ? "bare_too" : "tagged";
    this.#scanner = new Scanner(parser, sink, { startsInThinking, blocks, endsAtResult: true });
  }

  push(chunk: string): void {
    this.#scanner.push(chunk);
  }

  /** The engine reports thinking by itself, so the text does not start inside a thought. */
  skipUnopenedThought(): void {
    this.#scanner.skipUnopenedThought();
  }

  /** Call it once, when the output is over. */
  end(finishReason: FinishReason = "stop"): Reply["content"] {
    this.#isCut = finishReason !== "stop" && finishReason !== "tool_calls";
    this.#scanner.end();
    this.#show("thinking", this.#trimmers.thinking.end());
    this.#show("text", this.#trimmers.text.end());
    const { text, thinking } = this.#said;
    if (!this.#isCut) this.#acceptDrafts();
    // A parser that cannot write calls gets the model's own words back.
    const written = this.#options.parser.render
      ? ""
      : this.#calls.flatMap((call) => this.#sources.get(call) ?? []).join("\n");
    return [
      ...(thinking ? [{ type: "thinking" as const, text: thinking }] : []),
      ...(text || written ? [{ type: "text" as const, text, ...(written && { meta: { written } }) }] : []),
      ...this.#calls.map((call) => ({ ...call, type: "tool_call" as const })),
    ];
  }

  /** A model may try a call out while it thinks. It is meant if it ends the thought, or if the reply has nothing else. */
  #acceptDrafts(): void {
    const made = new Set(this.#calls.map(keyOf));
    const hasMore = made.size || this.#said.text;
    const meant = hasMore ? this.#drafts.slice(this.#lastDrafts).filter(({ error }) => !error) : this.#drafts;
    for (const call of meant) {
      if (!made.has(keyOf(call))) this.#addCall(call);
      made.add(keyOf(call));
    }
  }

  #prose(channel: Channel, text: string): void {
    if (/\S/.test(text)) {
      if (channel === "text") this.#callsBeforeText = this.#calls.length;
      else this.#lastDrafts = this.#drafts.length;
    }
    this.#show(channel, this.#trimmers[channel].push(text));
  }

  #show(channel: Channel, text: string): void {
    if (!text) return;
    this.#said[channel] += text;
    this.#emit({ type: `${channel}_delta`, text });
  }

  #tag(): void {
    this.#trimmers.text.tag();
    this.#trimmers.thinking.tag();
  }

  /** All so far was a thought. Its deltas are voided in the only way there is, and sent again as thinking. */
  #rethink(): void {
    const { text } = this.#said;
    if (text || this.#calls.length) this.#emit(UNOPENED_THOUGHT);
    this.#drafts = this.#calls;
    this.#lastDrafts = this.#callsBeforeText;
    this.#calls = [];
    this.#said.text = "";
    this.#trimmers.text = new Trimmer();
    this.#tag();
    this.#show("thinking", text.trimStart());
  }

  #block(channel: Channel, isBare: boolean): boolean {
    const { parser, tools } = this.#options;
    const source = this.#source;
    this.#source = "";
    const calls = this.#parse(isBare ? parser.tags[0] + source : source);
    if (isBare) {
      const name = parser.dialect?.bare?.name.exec(source)?.[1] ?? calls[0]?.name;
      if (!tools.some((tool) => tool.name === name)) {
        this.#prose(channel, source);
        return false;
      }
    }
    this.#tag();
    if (!calls.some(({ error }) => error)) this.#sources.set(calls[0], source);
    const key = calls.map(keyOf).join();
    // LFM2 may say its calls again after the end tag.
    if (isBare && key === this.#lastTagged) return true;
    if (!isBare && parser.tags[1]) this.#lastTagged = key;
    for (const call of calls) {
      if (channel === "text") this.#addCall(call);
      else this.#drafts.push(call);
    }
    return true;
  }

  #parse(source: string): ParsedCall[] {
    const { parser, tools } = this.#options;
    // Only a built-in parser is known to tell a whole call from part of one.
    if (this.#isCut && !parser.dialect && !source.endsWith(parser.tags[1]))
      return [formatError("it was cut off", source)];
    try {
      const calls = parser.parse(source, tools);
      // A parser that finds nothing in a block has failed, unless the block is an empty list.
      if (!calls.length && !/\[\s*\]/.test(source)) return [formatError("it holds no call", source)];
      return calls.map(({ name, error, ...rest }) => {
        const input = Object.keys(rest).length && !("input" in rest) ? null : (rest.input ?? {});
        if (typeof name !== "string" || !isObject(input)) return formatError("it has no { name, input }", source);
        if (isTooDeep(input)) return formatError("it is nested too deeply", source);
        return error ? { name, input: {}, error } : { name, input: restore(input) };
      });
    } catch (error) {
      return [formatError(messageOf(error), source)];
    }
  }

  #addCall(call: ParsedCall): void {
    const index = this.#calls.push(call) - 1;
    if (!call.error) this.#emit({ type: "tool_input_delta", index, name: call.name, text: JSON.stringify(call.input) });
  }
}
