// This folder has a parser for each syntax in which models write calls. `defineParser` gives them all the same handling
// of tags, errors and instructions.
import type { ToolSpec } from "../../core/engine.js";
import { messageOf } from "../../core/values/errors.js";
import { lexiconOf } from "../lexicon.js";
import { type Dialect, formatError, type ParsedCall, type ToolParser } from "../parser.js";
import { ReplyReader } from "../reply-reader.js";
import { Cursor } from "./cursor.js";

/** Gives each call as soon as it is known to be whole, and throws at the first one that is not. */
export type BodyReader = (cursor: Cursor, tools: readonly ToolSpec[]) => Iterable<ParsedCall>;

interface Definition extends Required<Pick<ToolParser, "tags" | "render">>, Pick<ToolParser, "resultTags" | "shape"> {
  readonly dialect?: Dialect;
  readonly read: BodyReader;
}

const EXAMPLE: ParsedCall = { name: "tool_name", input: { parameter_name: "value" } };

/** A built-in parser. They differ only in their markers, and in how they read and write the body of a block. */
export function defineParser({ read, dialect = {}, ...definition }: Definition): ToolParser {
  const syntax = { tags: definition.tags, resultTags: definition.resultTags, dialect };

  function parseBlock(block: string, tools: readonly ToolSpec[] = []): ParsedCall[] {
    const [start = "", end = ""] = [...lexiconOf(syntax).calls].find(([start]) => block.startsWith(start)) ?? [];
    const body = block.slice(start.length, end && block.endsWith(end) ? -end.length : undefined);
    const cursor = new Cursor(body);
    cursor.take(/`{3,}(?:json\w?|xml|python|tool_\w+)?/iy);
    const calls: ParsedCall[] = [];
    let readUpTo = 0;
    try {
      for (const call of read(cursor, tools)) {
        calls.push(call);
        readUpTo = cursor.at;
      }
    } catch (error) {
      calls.push(formatError(messageOf(error), body.slice(readUpTo).trim()));
    }
    return calls;
  }

  const byBlock: ToolParser = { ...syntax, instructions: () => "", parse: parseBlock };
  return {
    ...definition,
    dialect,
    instructions: (tools) =>
      [
        "# Tools",
        `You can call these tools. Each line describes one, with a JSON Schema of its parameters.
<tools>
${tools.map((spec) => spacedJson({ type: "function", function: spec })).join("\n")}
</tools>`,
        `To call a tool, write exactly this form:\n${definition.render([EXAMPLE])}`,
        "You may make several calls. Then end your reply: the results come in the next message, in the same order. " +
          "Never write a result yourself. If you need no tool, just answer.",
      ].join("\n\n"),
    parse(text, tools = []) {
      const reader = new ReplyReader({ parser: byBlock, tools });
      reader.push(text);
      return reader.end().flatMap(({ type, ...call }) => (type === "tool_call" ? (call as ParsedCall) : []));
    },
  };
}

/** JSON on one line with a space after each comma and colon, as chat templates write it and models have learnt it. */
export function spacedJson(value: unknown): string {
  return JSON.stringify(value, null, 1).replace(/(,?)\n */g, (_, comma: string) => comma && ", ");
}
