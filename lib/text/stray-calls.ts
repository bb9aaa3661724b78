// Finds calls that a server, or a parser for another syntax, has left in a reply's text or thinking.
import type { ModelRequest, Reply, ReplyCall, ToolSpec } from "../core/engine.js";
import { isBlank, textOf } from "../core/message.js";
import { toolNamed } from "../core/tool-choice.js";
import type { ToolParser } from "./parser.js";
import { gemmaParser } from "./parsers/gemma.js";
import { hermesParser } from "./parsers/hermes.js";
import { llamaParser } from "./parsers/llama.js";
import { mistralParser } from "./parsers/mistral.js";
import { pythonicParser } from "./parsers/pythonic.js";
import { ReplyReader } from "./reply-reader.js";

interface Syntax {
  /** How a block of calls starts. */
  readonly start: RegExp;
  /** Without one, the call is recognised, and the model is asked to make it again. */
  readonly parser?: () => ToolParser;
  /** The opening tag, where the server has swallowed it. */
  readonly missing?: string;
  /** Prose may hold the same characters, so it is a call only where it is all of the text. */
  readonly standsAlone?: boolean;
}

const JSON_CALL = /\{\s*(?:"type"\s*:\s*"function"\s*,\s*)?"name"\s*:\s*"[^"]+"\s*,\s*"(?:arguments|parameters)"/
  .source;

const SYNTAXES: readonly Syntax[] = [
  { start: /<tool_call>\s*(?:[[{]|<function=)|<\|tool_call\|>\s*\[/, parser: hermesParser },
  { start: /<function=[^<>\n]+>/, parser: hermesParser, missing: "<tool_call>" },
  { start: /\[TOOL_CALLS\]/, parser: mistralParser },
  { start: /(?:<\|tool_call>|<start_function_call>)\s*call:/, parser: gemmaParser },
  { start: /<\|tool_call_start\|>/, parser: pythonicParser },
  { start: /<\|python_tag\|>/, parser: llamaParser },
  { start: new RegExp(`^(?=${JSON_CALL}[^]*?</tool_call>)`, "m"), parser: hermesParser, missing: "<tool_call>" },
  { start: new RegExp(`^\\[?\\s*${JSON_CALL}`, "m"), parser: llamaParser },
  { start: /^\[[\w-]+\((?:\w+=|\))/, parser: pythonicParser, standsAlone: true },
  // GLM, DeepSeek, Kimi, MiniMax and Claude, and gpt-oss.
  {
    start: /<tool_call>[\w-]+\s*<|<｜(?:tool▁call|DSML)|<\|tool_calls?_\w*begin|<(?:\w+:)?invoke name=|to=functions\./,
  },
];

/** Code that is shown to the person: what is in it is a sample. */
const CODE = /```.*?(?:```|$)|`[^`\n]*`/gs;
/** A fence around all of the text, which is how small models often write a call. */
const WHOLLY_FENCED = /^```\w*\n((?:(?!```).)*)```$/s;

/** A reply with no call, with those that its text holds. A blank reply's thinking is searched too. */
export function withStrayCalls(reply: Reply, { tools, toolChoice }: Pick<ModelRequest, "tools" | "toolChoice">): Reply {
  const { content, finishReason = "stop" } = reply;
  const isWhole = finishReason === "stop" || finishReason === "tool_calls";
  if (!isWhole || !tools.length || toolChoice === "none" || content.some(({ type }) => type === "tool_call")) {
    return reply;
  }
  if (isBlank(reply)) {
    const thinking = content.map((part) => (part.type === "thinking" ? part.text : "")).join("");
    const found = findCalls(thinking, tools);
    // One with more thinking after it may be only a draft.
    const calls = found?.isLast ? found.calls : found?.calls.map(({ name }) => misplaced(name));
    return calls ? { ...reply, content: [...content, ...calls] } : reply;
  }
  const found = findCalls(textOf(reply), tools);
  if (!found) return reply;
  const others = content.filter(({ type }) => type !== "text");
  return { ...reply, content: [...others, { type: "text", text: found.prose }, ...found.calls] };
}

function misplaced(name: string): ReplyCall {
  const error = "The call did not run: it was written as text. Make it again, as a tool call.";
  return { type: "tool_call", name, error };
}

interface Found {
  readonly calls: readonly ReplyCall[];
  /** The text without them. */
  readonly prose: string;
  /** Whether they end the text. */
  readonly isLast: boolean;
}

function findCalls(written: string, tools: readonly ToolSpec[]): Found | undefined {
  const text = (WHOLLY_FENCED.exec(written.trim())?.[1] ?? written).trim();
  const outsideCode = text.replace(CODE, (code) => " ".repeat(code.length));
  for (const { start, parser, missing = "", standsAlone } of SYNTAXES) {
    const at = outsideCode.search(start);
    if (at < 0) continue;
    const [before, block] = [text.slice(0, at).trim(), text.slice(at)];
    const reader = parser && new ReplyReader({ parser: parser(), tools });
    reader?.push(missing + block);
    const parts = reader?.end() ?? [];
    const calls = parts.filter((part) => part.type === "tool_call");
    const after = textOf({ content: parts });
    if (standsAlone && after) continue;
    if (calls.some(({ name, error }) => !error && tools.some((tool) => tool.name === toolNamed(name, tools)))) {
      // With words after it, it may be an example, and must not take effect unasked.
      const sure = after ? calls.map(({ name }) => misplaced(name)) : calls;
      return { calls: sure, prose: after ? text : before, isLast: !after };
    }
    const named = tools.find(({ name }) => new RegExp(`(?<![\\w-])${name}(?![\\w-])`).test(block.slice(0, 200)));
    if (named && (!parser || calls.length)) return { calls: [misplaced(named.name)], prose: text, isLast: true };
  }
  return undefined;
}
