import type { Formatter } from "../core/engine.js";
import { assertParser, type ToolParser } from "./parser.js";
import { tagParser } from "./parsers/tag.js";
import { type Channel, Scanner, type Sink } from "./scanner.js";
import { Trimmer } from "./trimmer.js";

export interface StandardFormatterOptions {
  /** Whose blocks to hide in raw text. Default: `tagParser()`. */
  readonly parser?: ToolParser;
  /** Shows each call as it starts to run, as `[TOOL_CALL]: name(args)`. Default: `false`. */
  readonly showToolCalls?: boolean;
  /** The raw text starts inside a thought whose `<think>` was in the prompt. Default: `false`. */
  readonly startsInThinking?: boolean;
}

/** How much of a long thought is compared, to tell that it has been shown. */
const COMPARED = 1024;

const LABELS = { text: "[Content]:\n", thinking: "[Thinking]:\n" };

/** Hides blocks of tool calls, and labels thinking and content. It serves one request. */
export function standardFormatter(options: StandardFormatterOptions = {}): Required<Formatter> {
  const { parser = tagParser(), showToolCalls, startsInThinking } = options;
  assertParser(parser);
  let output = "";
  let atLineStart = true;
  let section: Channel | undefined;
  let trimmer = new Trimmer();
  /** The end of the text since the last thinking. */
  let said = "";

  function write(text: string, onNewLine?: boolean): void {
    output += onNewLine && !atLineStart ? `\n${text}` : text;
    atLineStart = text.endsWith("\n");
  }

  function prose(channel: Channel, text: string): void {
    if (channel !== section) {
      // A label comes with the first word under it.
      if (!/\S/.test(text)) return;
      write(LABELS[channel], true);
      section = channel;
      trimmer = new Trimmer();
      trimmer.tag();
    }
    const shown = trimmer.push(text);
    if (shown) write(shown);
  }

  const sink: Sink = {
    prose,
    block() {
      trimmer.tag();
      return true;
    },
    thinkTag(wasUnopened) {
      // The thought has been shown as content already. A new label at least sets the answer apart.
      if (wasUnopened) section = undefined;
      else trimmer.tag();
    },
  };
  let scanner = new Scanner(parser, sink, { startsInThinking });

  function endReply(): void {
    scanner.end();
    scanner = new Scanner(parser, sink, { startsInThinking });
  }

  function take(): string {
    const text = output;
    output = "";
    return text;
  }

  return {
    push(text) {
      said += text;
      if (said.length > 4 * COMPARED) said = said.slice(-2 * COMPARED);
      scanner.push(text);
      return take();
    },
    thinking(text) {
      scanner.skipUnopenedThought();
      // A thought with no opening tag streams as text, and comes again, whole, once its end shows what it was.
      if (endsWithParagraphs(said, text)) section = undefined;
      else prose("thinking", text);
      said = "";
      return take();
    },
    toolCall({ name, input }) {
      endReply();
      if (showToolCalls) {
        write(`[TOOL_CALL]: ${name}(${JSON.stringify(input)})\n`, true);
        section = undefined;
      }
      return take();
    },
    flush() {
      endReply();
      return take() + (section ? trimmer.end() : "");
    },
  };
}

function endsWithParagraphs(text: string, last: string): boolean {
  const [whole, end] = [text.trim(), last.trim()];
  if (end.length > COMPARED) return whole.endsWith(end.slice(-COMPARED));
  if (!end || !whole.endsWith(end)) return false;
  const before = whole.slice(0, -end.length);
  return !before || before.slice(before.trimEnd().length).includes("\n\n");
}
