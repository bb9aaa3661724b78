import { spawn } from "../runtime/tasks.js";
import type { Conversation } from "./conversation.js";
import type { Message } from "./message.js";
import type { Scope } from "./scope.js";

/**
 * The groups in which messages may leave the window, oldest first. Earlier turns go whole, so that the history starts
 * with a user message. Then go the earlier steps of the request in progress, each reply with its results. What the
 * user said in that request, and its last step, never go.
 */
export function evictable({ window, request }: Conversation): { turns: Message[][]; steps: Message[][] } {
  const start = request ? window.lastIndexOf(request) : window.length;
  const steps = window.slice(start).filter(({ role }) => role !== "user");
  return { turns: splitAt("user", window.slice(0, start)), steps: splitAt("assistant", steps).slice(0, -1) };
}

function splitAt(role: Message["role"], messages: readonly Message[]): Message[][] {
  const groups: Message[][] = [];
  for (const message of messages) {
    if (message.role === role || !groups.length) groups.push([]);
    groups.at(-1)?.push(message);
  }
  return groups;
}

export async function evict(scope: Scope, messages: readonly Message[], summary?: string): Promise<void> {
  const ids = messages.map(({ id }) => id);
  await scope.commit(() => [{ type: "evict", ids, ...(summary !== undefined && { summary }) }]);
  if (messages.length) spawn(() => scope.blueprint.onEvict?.(scope.context.session, messages));
}
