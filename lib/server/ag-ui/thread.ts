import { Conversation } from "../../core/log/conversation.js";
import type { Entry } from "../../core/log/entry.js";
import { type Json, parseJson } from "../../core/values/json.js";
import { callsOf, type Message } from "../../core/values/message.js";
import { endOf, openRunOf, RUN, type RunRecord } from "../../remote/protocol.js";
import { callIdOf, replyIdAfter, shownAs, type WireMessage } from "./messages.js";

/**
 * One AG-UI run may take several served runs, one for each answer or message. Their ids name both, so the log alone tells
 * which request was carried out, and what the client calls its message.
 */
export const servedRunId = (runId: string, subject: string): string => JSON.stringify([runId, subject]);

function originOf(record: RunRecord | undefined): { readonly runId?: string; readonly subject?: string } {
  const parts = parseJson(record?.id ?? "");
  return Array.isArray(parts) && parts.every((part) => typeof part === "string")
    ? { runId: parts[0], subject: parts[1] }
    : {};
}

/** What a session's log adds up to, under the ids that an AG-UI client knows. */
export class Thread {
  conversation = new Conversation();
  /** By pending id. A standing approval is the answer of each call that it released. */
  readonly answers = new Map<string, Json>();
  /** By the id of an AG-UI run, the id of the last served run that it began. */
  readonly servedRuns = new Map<string, string>();
  /** By the log's id of a message or a call, where the client's is another. */
  readonly #wireIds = new Map<string, string>();
  readonly #id: string;

  constructor(id: string) {
    this.#id = id;
  }

  getState<T>(key: string): T | undefined {
    return this.conversation.state.get(key) as T | undefined;
  }

  get openRun(): RunRecord | undefined {
    return openRunOf(this, this.#id);
  }

  /** Whether nothing more will happen until a client acts. */
  get isAtRest(): boolean {
    const run = this.openRun;
    return !run || (!!run.waitsForTab && !run.isStopped);
  }

  /** The history without a reply that broke off, since the next reply takes its place. */
  get settled(): readonly Message[] {
    const { messages } = this.conversation;
    const last = messages.at(-1);
    return last?.role === "assistant" && last.finishReason === "error" ? messages.slice(0, -1) : messages;
  }

  get nextReplyId(): string {
    return replyIdAfter(this.settled.findLast(({ role }) => role !== "tool"));
  }

  readonly wireId = (id: string): string => this.#wireIds.get(id) ?? id;

  show(messages: readonly Message[]): WireMessage[] {
    return messages.flatMap((message) => shownAs(message, this.wireId));
  }

  apply(entry: Entry): void {
    if (entry.type === "reset") this.conversation = new Conversation();
    if (entry.type === "message") this.#name(entry.message);
    const waited = entry.type === "answer" ? this.conversation.pending : [];
    this.conversation.apply(entry);
    if (entry.type === "answer") {
      const waiting = this.conversation.pending;
      for (const one of waited) if (!waiting.includes(one)) this.answers.set(one.id, entry.value);
    }
    if (entry.type !== "state" || entry.key !== RUN) return;
    const record = this.getState<RunRecord>(RUN);
    const { runId } = originOf(record);
    if (record && runId) this.servedRuns.set(runId, record.id);
  }

  #name(message: Message): void {
    if (message.role === "assistant") {
      const replyId = this.nextReplyId;
      this.#wireIds.set(message.id, replyId);
      for (const [index, { id }] of callsOf(message).entries()) this.#wireIds.set(id, callIdOf(replyId, index));
    } else if (message.role === "user" && !message.source) {
      const record = this.getState<RunRecord>(RUN);
      const { subject } = originOf(record);
      const isItsRequest = record?.type === "send" && !endOf(this, record.id);
      const isTaken = this.conversation.messages.some(({ id }) => this.wireId(id) === subject);
      if (subject && isItsRequest && !isTaken) this.#wireIds.set(message.id, subject);
    }
  }
}
