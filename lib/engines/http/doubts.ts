// Quick signs that a reply is not what it seems. Only then does the code that looks closer load.

import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest, Reply } from "../../core/engine.js";
import { likely, sum } from "../../core/window/estimate.js";

/** The budget in a window of 2,048 tokens, the smallest in common use. */
export const WORTH_ASKING = 1500;

export interface PromptSize {
  /** By our estimate. */
  readonly sent: number;
  readonly counted: number;
}

/** The size of each conversation's last prompt, by its first message: as we estimate it, and as the server counted. */
const lastPrompts = new WeakMap<object, PromptSize>();

/** Where a server has counted far fewer tokens than it was sent, or no more for a longer prompt. */
export function oddCountIn(
  { messages }: ModelRequest,
  { usage }: Reply,
): [now: PromptSize, last?: PromptSize] | undefined {
  const [first = {}] = messages;
  const last = lastPrompts.get(first);
  const now = { sent: sum(messages, likely), counted: usage?.inputTokens ?? 0 };
  lastPrompts.set(first, now);
  if (!now.counted || now.sent < WORTH_ASKING) return undefined;
  if (last && now.sent > last.sent && now.counted <= last.counted) return [now, last];
  return now.counted < now.sent * 0.75 ? [now] : undefined;
}

/** What every syntax for a call as text has in it, and prose seldom has. */
const CALL_MARKUP =
  /tool.?c(all|ode)|<function|_call>|python_tag|"(arguments|parameters)"|invoke |to=f|\[ARGS|^\[?[\w-]+[({]/i;

const hasCalls = ({ content }: Reply): boolean => content.some(({ type }) => type === "tool_call");

export function mayHoldStrayCall(reply: Reply, { tools }: ModelRequest): boolean {
  if (!tools.length || hasCalls(reply)) return false;
  return (
    reply.finishReason === "tool_calls" || reply.content.some((part) => "text" in part && CALL_MARKUP.test(part.text))
  );
}

/** Whether a reply may have ignored the tool choice, or may have a call in its text. */
export function isDoubtful(reply: Reply, request: ModelRequest): boolean {
  const { toolChoice } = request;
  const mayDisobey = hasCalls(reply) ? toolChoice === "none" || typeof toolChoice === "object" : forcesCall(toolChoice);
  return (mayDisobey && request.tools.length > 0) || mayHoldStrayCall(reply, request);
}
