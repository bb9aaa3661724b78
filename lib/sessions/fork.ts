import type { Agent } from "../core/agent.js";
import { closeCalls } from "../core/calls/results.js";
import { type Entry, FORMAT } from "../core/log/entry.js";
import type { Branching, Store } from "../core/log/store.js";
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
export function forkSession<App>(agent: Agent<App>, sessionId: string, messageId?: string): Promise<Session<App>> {
  return fork(agent, sessionId, { messageId });
}

/** Forks with another text in place of a user message. Call `resume` on the fork to get the answer. */
export function editMessage<App>(
  agent: Agent<App>,
  sessionId: string,
  messageId: string,
  input: Input,
): Promise<Session<App>> {
  return fork(agent, sessionId, { messageId, input: input ?? "" });
}

/** Forks at the user message that led to this message. Call `resume` on the fork to get a new answer. */
export function regenerate<App>(agent: Agent<App>, sessionId: string, messageId: string): Promise<Session<App>> {
  return fork(agent, sessionId, { messageId, regenerates: true });
}

async function fork<App>(agent: Agent<App>, sessionId: string, how: Branching): Promise<Session<App>> {
  const { store } = agent;
  return agent.session(await (store.branch?.(sessionId, how) ?? branchAs(store, newId(), sessionId, how)));
}

async function entriesFor(
  entries: readonly Entry[],
  { messageId, input, regenerates }: Branching,
): Promise<readonly Entry[]> {
  if (messageId === undefined && input === undefined && !regenerates) return entries;
  const index = indexOf(entries, messageId);
  if (regenerates) return upToRequest(entries.slice(0, index + 1));
  if (input === undefined) return withResults(entries, index);
  const original = entries[index];
  if (original?.type !== "message" || original.message.role !== "user") {
    throw new AgentError("invalid_input", "Only a user message can be edited. Use regenerate for a reply.");
  }
  return [...entries.slice(0, index), { ...original, message: await toUserMessage(input, undefined), at: Date.now() }];
}

function withResults(entries: readonly Entry[], index: number): readonly Entry[] {
  let end = index + 1;
  for (const [offset, entry] of entries.slice(end).entries()) {
    if (entry.type !== "message") continue;
    if (entry.message.role !== "tool") break;
    end = index + offset + 2;
  }
  return entries.slice(0, end);
}

function upToRequest(entries: readonly Entry[]): readonly Entry[] {
  const request = entries.findLastIndex(
    (entry) => entry.type === "message" && entry.message.role === "user" && entry.message.source !== "correction",
  );
  if (request < 0) throw new AgentError("invalid_input", "No user message comes before this one.");
  return entries.slice(0, request + 1);
}

function indexOf(entries: readonly Entry[], messageId: string | undefined): number {
  const index = entries.findIndex((entry) => entry.type === "message" && entry.message.id === messageId);
  if (index < 0) throw new AgentError("not_found", `The session has no message "${messageId}".`);
  return index;
}

/** Approvals, steering and labels belong to the session where they were given. */
const NOT_INHERITED: readonly Entry["type"][] = ["session", "start", "checkpoint", "ask", "answer", "steer", "labels"];

/** @internal Stores the fork under `id`, and resolves to that. */
export async function branchAs(store: Store, id: string, parentId: string, how: Branching): Promise<string> {
  const whole = await readLog(store, parentId);
  replay(store, parentId, whole); // A damaged log is not copied.
  const entries = await entriesFor(whole, how);
  const { messageId } = how;
  const at = Date.now();
  const { conversation, info } = replay(store, parentId, entries);
  await storeLog(store, id, [
    { type: "session", format: FORMAT, parent: { id: parentId, ...(messageId && { messageId }) }, at },
    ...entries.filter(({ type }) => !NOT_INHERITED.includes(type)),
    // Open calls stay the parent's to run. Left open here too, each could take effect twice.
    ...closeCalls(conversation, "cancelled").map((change) => ({ ...change, at })),
    // Dates the fork as active now, and keeps the parent's title and tags.
    { type: "context", text: conversation.context, at },
    { type: "labels", labels: { title: info.title, tags: info.tags }, at },
  ]);
  return id;
}
