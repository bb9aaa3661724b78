import type { Agent } from "../core/agent.js";
import { closeCalls } from "../core/calls/results.js";
import { type Entry, FORMAT } from "../core/log/entry.js";
import type { Session } from "../core/session.js";
import { AgentError } from "../core/values/errors.js";
import type { Input } from "../core/values/input.js";
import { toUserMessage } from "../core/values/input.js";
import { newId } from "../runtime/ids.js";
import { readLog, replay, storeLog } from "./logs.js";

/**
 * Copies a session up to and including a message, or whole. A reply comes with the results of its calls. The message
 * may be one that a rollback or a reset has hidden.
 */
export async function forkSession<App>(
  agent: Agent<App>,
  sessionId: string,
  messageId?: string,
): Promise<Session<App>> {
  const entries = await readSoundLog(agent, sessionId);
  let end = entries.length;
  if (messageId !== undefined) {
    const start = indexOf(entries, messageId);
    end = start + 1;
    for (const [offset, entry] of entries.slice(end).entries()) {
      if (entry.type !== "message") continue;
      if (entry.message.role !== "tool") break;
      end = start + offset + 2;
    }
  }
  return branch(agent, sessionId, messageId, entries.slice(0, end));
}

/** Forks with another text in place of a user message. Call `resume` on the fork to get the answer. */
export async function editMessage<App>(
  agent: Agent<App>,
  sessionId: string,
  messageId: string,
  input: Input,
): Promise<Session<App>> {
  const entries = await readSoundLog(agent, sessionId);
  const index = indexOf(entries, messageId);
  const original = entries[index];
  if (original?.type !== "message" || original.message.role !== "user") {
    throw new AgentError("invalid_input", "Only a user message can be edited. Use regenerate for a reply.");
  }
  const edited: Entry = { ...original, message: await toUserMessage(input, undefined), at: Date.now() };
  return branch(agent, sessionId, messageId, [...entries.slice(0, index), edited]);
}

/** Forks at the user message that led to this message. Call `resume` on the fork to get a new answer. */
export async function regenerate<App>(agent: Agent<App>, sessionId: string, messageId: string): Promise<Session<App>> {
  const entries = await readSoundLog(agent, sessionId);
  const request = entries
    .slice(0, indexOf(entries, messageId) + 1)
    .findLastIndex(
      (entry) => entry.type === "message" && entry.message.role === "user" && entry.message.source !== "correction",
    );
  if (request < 0) throw new AgentError("invalid_input", "No user message comes before this one.");
  return branch(agent, sessionId, messageId, entries.slice(0, request + 1));
}

async function readSoundLog<App>({ store }: Agent<App>, sessionId: string): Promise<readonly Entry[]> {
  const entries = await readLog(store, sessionId);
  replay(store, sessionId, entries);
  return entries;
}

function indexOf(entries: readonly Entry[], messageId: string): number {
  const index = entries.findIndex((entry) => entry.type === "message" && entry.message.id === messageId);
  if (index < 0) throw new AgentError("not_found", `The session has no message "${messageId}".`);
  return index;
}

/** Approvals, steering and labels belong to the session where they were given. */
const NOT_INHERITED: readonly Entry["type"][] = ["session", "start", "checkpoint", "ask", "answer", "steer", "labels"];

async function branch<App>(
  agent: Agent<App>,
  parentId: string,
  messageId: string | undefined,
  entries: readonly Entry[],
): Promise<Session<App>> {
  const id = newId();
  const at = Date.now();
  const { conversation, info } = replay(agent.store, parentId, entries);
  await storeLog(agent.store, id, [
    { type: "session", format: FORMAT, parent: { id: parentId, ...(messageId && { messageId }) }, at },
    ...entries.filter(({ type }) => !NOT_INHERITED.includes(type)),
    // Open calls stay the parent's to run. Left open here too, each could take effect twice.
    ...closeCalls(conversation, "cancelled").map((change) => ({ ...change, at })),
    // Dates the fork as active now, and keeps the parent's title and tags.
    { type: "context", text: conversation.context, at },
    { type: "labels", labels: { title: info.title, tags: info.tags }, at },
  ]);
  return agent.session(id);
}
