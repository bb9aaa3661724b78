// Quick signs that a reply is not what it seems. Only then does the code that looks closer load.

import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest, Reply } from "../../core/engine.js";
import { likely, sum } from "../../core/window/estimate.js";

/** The budget in a window of 2,048 tokens, the smallest in common use. */
export const WORTH_ASKING = 1500;

export interface Counted {
  readonly request: ModelRequest;
  readonly estimate: number;
  /** As the server counted. */
  readonly tokens: number;
}

/** Each conversation's last prompt, by its first message. */
const lastPrompts = new WeakMap<object, Counted>();

/** A prompt and the one before it, if the server has counted far fewer tokens than it was sent, or far fewer new ones. */
export function oddCountIn(request: ModelRequest, { usage }: Reply): [now: Counted, last?: Counted] | undefined {
  const [first = {}] = request.messages;
  const last = lastPrompts.get(first);
  const now = { request, estimate: sum(request.messages, likely), tokens: usage?.inputTokens ?? 0 };
  lastPrompts.set(first, now);
  const { estimate = 0, tokens = 0 } = last ?? {};
  const isOdd = now.tokens && now.estimate > WORTH_ASKING && now.tokens - tokens < (now.estimate - estimate) * 0.75;
  return isOdd ? [now, last] : undefined;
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
