// Recognises a call in free text, in any syntax that models are trained on.

import { toolNamed } from "../core/calls/tool-choice.js";
import type { Reply, ReplyCall, ToolSpec } from "../core/engine.js";
import { type ParserName, readBlock } from "./read-block.js";

export interface Found {
  /** The tool that it seems to be for. */
  readonly name: string;
  /** The text before the call, and from it on. */
  readonly prose: string;
  readonly block: string;
  /** Whether a model's own tags mark it, as no prose or answer would. */
  readonly isTagged: boolean;
  /** Whether it ends the text, and is no quotation. */
  readonly isLast: boolean;
  /** Only if they were read whole, and are for tools that there are. */
  readonly calls?: readonly ReplyCall[];
}

interface Syntax {
  /** How a block of calls starts. */
  readonly start: RegExp;
  readonly parser?: ParserName;
  /** The opening tag, where the server has swallowed it. */
  readonly missing?: string;
  readonly isBare?: boolean;
}

const JSON_CALL = /\{\s*(?:"type": ?"function",\s*)?"name": ?"[^"]{1,99}",\s*"(?:arguments|parameters)"/.source;

const SYNTAXES: readonly Syntax[] = [
  { start: /<tool_call>\s*(?:[[{]|<function=)|<\|tool_call\|>\s*\[/, parser: "hermes" },
  { start: /<function=[\w.-]+/, parser: "hermes", missing: "<tool_call>" },
  { start: /\[TOOL_CALLS\]/, parser: "mistral" },
  { start: /(?:<\|tool_call>|<start_function_call>)\s*call:/, parser: "gemma" },
  { start: /<\|tool_call_start\|>/, parser: "pythonic" },
  { start: /<\|python_tag\|>/, parser: "llama" },
  // GLM, DeepSeek, Kimi, MiniMax and Claude, gpt-oss, Nemotron and Granite, Gemini, and Mistral without its tag.
  { start: /<tool_call>[\w-]+\s*<|<｜(?:tool▁call|DSML)|<\|tool_calls?_\w{0,9}begin|<(?:\w{1,9}:)?invoke name=/ },
  { start: /to=functions\.|<(?:TOOLCALL|function_call)>\s*[[{]|default_api\.|\b[\w-]{1,64}\[ARGS\]/ },
  { start: new RegExp(`^\\[?\\s{0,9}${JSON_CALL}`), parser: "llama", isBare: true },
  { start: /^\[[\w-]+\((?:\w+=|\))/, parser: "pythonic", isBare: true },
  { start: new RegExp(`${JSON_CALL}|\\{\\s*"(?:arguments|tool_calls)":|^[\\w-]{1,64}\\{"`), isBare: true },
];

const CALL_END = /([}\])]|<\/function>|<[^<>]{0,40}(call|invoke|end|eo[mt])[^<>]{0,40}>)$/i;
/** Code that is shown to the person: what is in it is a sample. Gemini's `tool_code` is not. */
const CODE = /```(?!tool_code).*?(?:```|$)|`[^`\n]+`/gs;
/** A fence around all of the text, which is how small models often write a call. */
const WHOLLY_FENCED = /^```\w*\n((?:(?!```).)*)```$/s;

export const joined = (content: Reply["content"], type: "text" | "thinking"): string =>
  content.map((part) => (part.type === type ? part.text : "")).join("");

export function findCall(written: string, tools: readonly ToolSpec[]): Found | undefined {
  const text = (WHOLLY_FENCED.exec(written.trim())?.[1] ?? written).trim();
  const outsideCode = text.replace(CODE, (code) => " ".repeat(code.length));
  const exists = (name: string): boolean => tools.some((tool) => tool.name === toolNamed(name, tools));
  for (const { start, parser, missing = "", isBare } of SYNTAXES) {
    const at = outsideCode.search(start);
    if (at < 0) continue;
    const [prose, block] = [text.slice(0, at), text.slice(at)];
    const parts = parser ? readBlock(parser, missing + block, tools) : [];
    const read = parts.filter((part) => part.type === "tool_call");
    const isSound = read.length > 0 && read.every(({ name, error }) => !error && exists(name));
    const mentioned = block
      .slice(0, 300)
      .match(/[\w-]+/g)
      ?.find((word) => tools.some(({ name }) => name === word));
    const name = isSound ? read[0]?.name : (mentioned ?? (isBare ? undefined : read.find(({ error }) => !error)?.name));
    if (!name || (isBare && parser && !isSound)) continue;
    const isQuoted = /^\s*>/.test(prose.slice(prose.lastIndexOf("\n") + 1));
    const isLast = !isQuoted && !joined(parts, "text") && CALL_END.test(block.slice(-100));
    return { name, prose: prose.trim(), block, isTagged: !isBare, isLast, calls: isSound ? read : undefined };
  }
  return undefined;
}
