// Finds calls that a server, or a parser for another syntax, has left in a reply's text or thinking.
import type { ModelRequest, Reply, ReplyCall, ToolSpec } from "../core/engine.js";
import { isBlank, textOf } from "../core/message.js";
import { toolNamed } from "../core/tool-choice.js";
import { formatError, type ToolParser } from "./parser.js";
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

type Request = Pick<ModelRequest, "tools" | "toolChoice" | "messages">;

const MISPLACED = "The call did not run: it was written as text. Make it again, as a tool call.";

const misplaced = (name: string): ReplyCall => ({ type: "tool_call", name, error: MISPLACED });

/** For a server with calls of its own. A stray one runs if it ends the reply, and is otherwise corrected. */
export function withStrayCalls(reply: Reply, request: Request): Reply {
  const found = strayCallsIn(reply, request);
  if (!found) return reply;
  const { content } = reply;
  // With words after it, it may be an example or a draft, and must not take effect unasked.
  if (!found.isLast) return { ...reply, content: [...content, ...found.calls.map(({ name }) => misplaced(name))] };
  const others = content.filter(({ type }) => type !== "text");
  const said = isBlank(reply) ? content : [...others, { type: "text", text: found.prose } as const];
  return { ...reply, content: [...said, ...found.calls] };
}

/** For a model that was told how to write calls, and wrote one in another way. */
export function correctStrayCalls(reply: Reply, request: Request): Reply {
  const found = strayCallsIn(reply, request);
  const content = found && [...reply.content, { type: "tool_call", ...formatError(WRONG_FORM, found.block) } as const];
  return content ? { ...reply, content } : reply;
}

const WRONG_FORM = "it lacks the right tags";

/** In a whole reply with no call. A blank reply's thinking is searched too. */
function strayCallsIn(reply: Reply, { tools, toolChoice, messages }: Request): Found | undefined {
  const { content, finishReason = "stop" } = reply;
  const mayCall = tools.length && toolChoice !== "none" && (finishReason === "stop" || finishReason === "tool_calls");
  if (!mayCall || content.some(({ type }) => type === "tool_call")) return undefined;
  const thinking = (): string => content.map((part) => (part.type === "thinking" ? part.text : "")).join("");
  const found = findCalls(isBlank(reply) ? thinking() : textOf(reply), tools);
  // A model that was just corrected, and goes on talking of a call, is only talking of it.
  const last = messages.at(-1);
  const wasCorrected = last?.role === "tool" && last.error === "invalid";
  return wasCorrected && !found?.isLast ? undefined : found;
}

interface Found {
  readonly calls: readonly ReplyCall[];
  /** The text before them, and from them on. */
  readonly prose: string;
  readonly block: string;
  /** Whether they are known to end the text. */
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
      return { calls, prose: before, block, isLast: !after };
    }
    const named = tools.find(({ name }) => new RegExp(`(?<![\\w-])${name}(?![\\w-])`).test(block.slice(0, 200)));
    if (named && (!parser || calls.length))
      return { calls: [misplaced(named.name)], prose: before, block, isLast: !after && /[>}\]]$/.test(block) };
  }
  return undefined;
}
