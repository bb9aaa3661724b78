import { spawn } from "../../runtime/tasks.js";
import { type Conversation, isNote } from "../log/conversation.js";
import type { Scope } from "../scope/scope.js";
import { toJson } from "../values/json.js";
import type { Message } from "../values/message.js";

interface Groups {
  /** The turns before the latest request, each starting with a user message. */
  readonly turns: Message[][];
  /** The latest request and all that followed it. */
  readonly current: Message[];
  /** That request's replies, each with its results. */
  readonly steps: Message[][];
}

/** The window, in the groups that must stay or leave together. */
export function groupsOf({ sendable, request }: Conversation): Groups {
  const start = request ? sendable.lastIndexOf(request) : sendable.length;
  const current = sendable.slice(start);
  const replies = current.filter(({ role }) => role !== "user");
  return { turns: splitAt("user", sendable.slice(0, start)), current, steps: splitAt("assistant", replies) };
}

function splitAt(role: Message["role"], messages: readonly Message[]): Message[][] {
  const groups: Message[][] = [];
  for (const message of messages) {
    if (message.role === role || !groups.length) groups.push([]);
    groups.at(-1)?.push(message);
  }
  return groups;
}

export async function evict(
  scope: Scope,
  messages: readonly Message[],
  standIn?: { summary?: string; note?: string },
): Promise<void> {
  const ids = messages.map(({ id }) => id);
  await scope.commit(() => [{ type: "evict", ids, ...toJson(standIn) }]);
  const said = messages.filter((message) => !isNote(message));
  spawn(() => scope.blueprint.onEvict?.(scope.context.session, said));
}

/** Whether a turn ended without an answer, so that the person may well ask for the same work again. A note is one. */
export function isUnfinished(turn: readonly Message[]): boolean {
  const last = turn.at(-1);
  return last?.role !== "assistant" || last.finishReason !== "stop";
}
