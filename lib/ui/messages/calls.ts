// This folder draws messages: what the person said, the agent's replies, and the cards of its calls. A message that is
// finished is drawn once, and only the cards in it follow what happens later.
import { createContext } from "react";
import type { Session } from "../../core/session.js";
import type { Input } from "../../core/values/input.js";
import type { Json } from "../../core/values/json.js";
import type { Message, ToolCall, ToolMessage } from "../../core/values/message.js";
import type { Pending } from "../../core/values/question.js";
import type { Live } from "../../sessions/watch/live.js";
import type { Renderer } from "../renderer.js";

/** How the calls of a conversation, or of a subagent, stand. */
export interface Calls {
  /** By call id. */
  readonly results: ReadonlyMap<string, ToolMessage>;
  readonly pending: readonly Pending[];
  readonly activity?: Live["activity"];
  readonly renderers?: readonly Renderer[];
  answer(pendingId: string, value: Json): unknown;
}

export const CallsContext = createContext<Calls>({ results: new Map(), pending: [], answer() {} });

export function resultsIn(messages: readonly Message[]): Calls["results"] {
  const results = new Map<string, ToolMessage>();
  for (const message of messages) if (message.role === "tool") results.set(message.callId, message);
  return results;
}

/** The way down to a reply: its session, and the subagent calls that it is inside. */
export interface Trail {
  readonly session: Session;
  readonly calls: readonly ToolCall[];
}

/** Each takes a message's id, makes a new session, and moves there. */
export interface Branches {
  edit(id: string, input: Input): Promise<void>;
  regenerate(id: string): Promise<void>;
  fork(id: string): Promise<void>;
}
