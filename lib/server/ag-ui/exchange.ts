// One request, from RUN_STARTED to the event that ends it.
import { hasCode } from "../../core/values/errors.js";
import type { Usage } from "../../core/values/message.js";
import { endOf, type Order, type RunEnd } from "../../remote/protocol.js";
import { onAbort } from "../../runtime/tasks.js";
import { sleep } from "../../runtime/time.js";
import { publicInfo } from "../http.js";
import type { Runs } from "../runs.js";
import type { EventStream, WireEvent } from "./event-stream.js";
import type { Follower } from "./follower.js";
import type { RunInput } from "./input.js";
import { interruptsOf, isFrontendCall } from "./interrupts.js";
import { type Plan, planFor } from "./plan.js";
import { Teller } from "./teller.js";
import { servedRunId, type Thread } from "./thread.js";

interface Exchange {
  readonly input: RunInput;
  readonly output: EventStream;
  readonly follower: Follower;
  readonly runs: Pick<Runs<unknown>, "start" | "stop">;
  /** The server's own. */
  readonly toolNames: readonly string[];
}

/** For a command that meets another on its way into the log, such as its own earlier try. */
const BUSY_RETRIES_MS = [20, 100, 500];

/** Never rejects. All that the request asks for is handed over, even if the client leaves. */
export async function exchange(given: Exchange): Promise<void> {
  const { input, output, follower } = given;
  const { threadId, runId } = input;
  const { thread } = follower;
  const following = new AbortController();
  let teller: Teller | undefined;
  output.send({ type: "RUN_STARTED", threadId, runId });
  try {
    const plan = await planFor(input, thread);
    const joinedId = thread.openRun?.id;
    teller = new Teller(thread, output, input.messages);
    for (const message of [...plan.warnings, ...unusedIn(given)]) teller.warn({ code: "prompt", message });
    // A client shows messages in the order in which it met them, so a new one must not stay ahead of a reply to come.
    teller.open(plan.answers.length || joinedId ? undefined : plan.message?.id);
    follower.start(teller, following.signal);
    await carryOut(plan, given);
    onAbort(output.closed, () => following.abort());
    await follower.rest();
    teller.close();
    const servedId = thread.servedRuns.get(runId) ?? joinedId;
    const end = servedId ? endOf(thread, servedId) : undefined;
    output.send(lastEvent(input, thread, plan.isCancelled ? { status: "aborted" } : end, teller.usage));
  } catch (error) {
    teller?.close();
    if (!following.signal.aborted) output.send({ type: "RUN_ERROR", ...publicInfo(error) });
  } finally {
    output.close();
    following.abort();
  }
}

async function carryOut({ answers, message, resumes }: Plan, { input, follower, runs }: Exchange): Promise<void> {
  const { id, thread } = follower;
  async function start(subject: string, order: Order, tries = 0): Promise<void> {
    try {
      await runs.start(id, { ...order, runId: servedRunId(input.runId, subject) });
    } catch (error) {
      const delay = BUSY_RETRIES_MS[tries];
      if (!delay || !hasCode(error, "busy")) throw error;
      await sleep(delay);
      await start(subject, order, tries + 1);
    }
  }

  for (const { pendingId, answer } of answers) {
    await follower.rest();
    // A standing approval may have released it, or an earlier try may have answered it.
    if (!thread.conversation.pending.some((pending) => pending.id === pendingId)) continue;
    await start(pendingId, { type: "answer", pendingId, answer });
  }
  if (resumes) await start("", { type: "resume" });
  if (!message) return;
  if (answers.length) await follower.rest();
  const open = thread.openRun;
  const ownId = servedRunId(input.runId, message.id);
  if (open && open.id !== ownId && !endOf(thread, ownId)) {
    await runs.stop(id, open.id);
    await follower.rest();
  }
  await start(message.id, { type: "send", input: message.content });
}

function unusedIn({ input, toolNames }: Exchange): string[] {
  const warnings = input.unusedFields.map((field) => `The agent does not see the request's "${field}".`);
  const unknown = input.toolNames.filter((name) => !toolNames.includes(name)).join(", ");
  if (!unknown) return warnings;
  return [
    ...warnings,
    `A client cannot add tools. Unless a plugin of the server has them, the model lacks: ${unknown}.`,
  ];
}

function lastEvent({ threadId, runId }: RunInput, thread: Thread, end: RunEnd | undefined, used: Usage): WireEvent {
  const { inputTokens, outputTokens, reasoningTokens, cachedTokens } = used;
  const usage = [{ inputTokens, outputTokens, reasoningTokens, cachedInputTokens: cachedTokens }];
  if (end?.status === "failed") return { type: "RUN_ERROR", message: "The run failed.", ...end.error, usage };
  const finished = { type: "RUN_FINISHED", threadId, runId, usage };
  if (end?.status === "aborted") return { ...finished, outcome: { type: "cancelled" } };
  const interrupts = interruptsOf(thread);
  if (interrupts.length) return { ...finished, outcome: { type: "interrupt", interrupts } };
  const calls = thread.conversation.pending.filter(isFrontendCall).map(({ callId }) => thread.wireId(callId));
  const outcome = { type: "success", pendingToolCallIds: calls.length ? calls : undefined };
  return { ...finished, outcome, result: end?.output ?? undefined };
}
