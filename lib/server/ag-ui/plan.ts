// A client sends its whole history with each request. The log is the history here, so only what is new is taken from it.
import { AgentError } from "../../core/values/errors.js";
import { toUserMessage } from "../../core/values/input.js";
import type { Json } from "../../core/values/json.js";
import type { ContentPart } from "../../core/values/message.js";
import { type ClientMessage, contentOf, type ResumeEntry, type RunInput } from "./input.js";
import { answerTo, isFrontendCall, saysTheSame, stepLimitAfter, stepLimitOf } from "./interrupts.js";
import type { WireMessage } from "./messages.js";
import type { Thread } from "./thread.js";

interface Answer {
  readonly pendingId: string;
  readonly answer: Json;
}

export interface Plan {
  readonly answers: readonly Answer[];
  /** It follows the answers. */
  readonly message?: { readonly id: string; readonly content: readonly ContentPart[] };
  /** Whether to carry on a request that failed, or that used up its steps. */
  readonly resumes: boolean;
  /** The person has declined to let it go on. */
  readonly isCancelled: boolean;
  readonly warnings: readonly string[];
}

/** Throws, before anything has been done, if any part of the request cannot be. */
export async function planFor(input: RunInput, thread: Thread): Promise<Plan> {
  const { pending, status, messages } = thread.conversation;
  const logged = new Map(thread.show(messages).map((message) => [message.id, message]));
  const isRetry = thread.servedRuns.has(input.runId);
  const said = newUserMessages(input.messages, (id) => logged.has(id));
  const message = await joined(said);
  const results = await resultsIn(input.messages, thread);
  const decided = input.resume.flatMap((entry) => answerIn(entry, thread));

  const skipped = pending.find((one) => !isFrontendCall(one) && !decided.some(({ pendingId }) => pendingId === one.id));
  if (message && skipped && !isRetry) {
    throw new AgentError("busy", `Resolve or cancel the interrupt "${skipped.id}" before you send a message.`);
  }
  // A message declines what is pending by itself, with no turn of the model in between.
  const isMovingOn = message && !results.length && input.resume.every(({ isCancelled }) => isCancelled);
  // A standing approval also releases the calls like it, so denials go first. The rest keep the model's order.
  const rank = ({ pendingId, answer }: Answer): number =>
    answer === "deny" ? -1 : pending.findIndex(({ id }) => id === pendingId);
  const answers = isMovingOn ? [] : [...results, ...decided].sort((a, b) => rank(a) - rank(b));

  const atLimit = input.resume.find(({ interruptId }) => interruptId === stepLimitOf(thread));
  const isIdle = !message && !answers.length && !isRetry && !thread.openRun;
  const resumes = isIdle && (atLimit ? !atLimit.isCancelled : status === "unfinished");

  const taken = new Set([...said, ...results.map(({ source }) => source)]);
  const left = input.messages.filter((one) => !taken.has(one) && departsFromLog(one, logged.get(one.id), thread));
  const roles = [...new Set(left.map(({ role }) => role))].join(", ");
  const warnings = roles
    ? [`The server keeps the history, so messages that differ from it were left out: ${roles}.`]
    : [];
  for (const { interruptId, isCancelled } of input.resume) {
    const isLate = isCancelled && !isRetry && !atLimit && !pending.some(({ id }) => id === interruptId);
    if (isLate) warnings.push(`"${interruptId}" was not open, so there was nothing to cancel.`);
  }
  if (isIdle && status === "idle" && input.messages.at(-1)?.role === "user") {
    warnings.push("The thread already has the last message, so the model was not asked again.");
  }
  return { answers, message, resumes, isCancelled: !message && !!atLimit?.isCancelled, warnings };
}

/** A client that left in the middle of a reply has the start of it, which is no departure. */
function departsFromLog({ id, role, content }: ClientMessage, own: WireMessage | undefined, thread: Thread): boolean {
  if (role === "reasoning" || role === "activity" || id === thread.nextReplyId) return false;
  if (!own) return true;
  if (typeof own.content !== "string" || typeof content !== "string") return false;
  return role === "assistant" ? !own.content.startsWith(content) : own.content !== content;
}

/** The user's messages since the last message that is known, or that is the agent's. */
function newUserMessages(messages: readonly ClientMessage[], isLogged: (id: string) => boolean): ClientMessage[] {
  const last = messages.findLastIndex(({ id, role }) => role === "assistant" || (role === "user" && isLogged(id)));
  return messages.slice(last + 1).filter(({ role }) => role === "user");
}

async function joined(messages: readonly ClientMessage[]): Promise<Plan["message"]> {
  const last = messages.at(-1);
  if (!last) return undefined;
  const parts = await Promise.all(messages.map(contentOf));
  return { id: last.id, content: (await toUserMessage(parts.flat(), undefined)).content };
}

/** A tool message counts only as the result of a call that waits for the client. */
function resultsIn(
  messages: readonly ClientMessage[],
  thread: Thread,
): Promise<(Answer & { source: ClientMessage })[]> {
  const found = thread.conversation.pending.filter(isFrontendCall).flatMap(({ id, callId }) => {
    const source = messages.findLast(({ role, toolCallId }) => role === "tool" && toolCallId === thread.wireId(callId));
    return source ? { pendingId: id, source } : [];
  });
  return Promise.all(found.map(async (one) => ({ ...one, answer: await resultIn(one.source) })));
}

async function resultIn(message: ClientMessage): Promise<Json> {
  const content = await contentOf(message);
  if (typeof message.error !== "string" || !message.error) return { content: content as unknown as Json };
  const said = content.filter((part) => part.type !== "text" || (part.text && part.text !== message.error));
  return { content: [message.error, ...said] as unknown as Json, error: "failed" };
}

function answerIn(entry: ResumeEntry, thread: Thread): Answer[] {
  const { interruptId, isCancelled, payload } = entry;
  const { pending, messages } = thread.conversation;
  const open = pending.find((one) => one.id === interruptId && !isFrontendCall(one));
  if (open) return [{ pendingId: open.id, answer: answerTo(open, entry) }];
  // A client cannot go on until it has dealt with each interrupt that it knows of, so it may always cancel one.
  if (isCancelled || messages.some(({ id }) => stepLimitAfter(id) === interruptId)) return [];
  const given = thread.answers.get(interruptId);
  if (given !== undefined && saysTheSame(payload, given)) return [];
  const why = given === undefined ? "is not an open interrupt of this thread" : "has already had another answer";
  throw new AgentError("not_pending", `"${interruptId}" ${why}. Cancel it to go on.`);
}
