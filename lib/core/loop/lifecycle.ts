import { awakeTime } from "../../runtime/clock.js";
import { abortable, onAbort } from "../../runtime/tasks.js";
import { sleep, timeout } from "../../runtime/time.js";
import { closeCalls } from "../calls/results.js";
import { goneNote } from "../log/store.js";
import type { Run, RunOptions, RunResult } from "../run.js";
import { EventQueue } from "../scope/event-queue.js";
import { type Host, Scope } from "../scope/scope.js";
import type { Session } from "../session.js";
import { assertEngine, assertPositive } from "../values/checks.js";
import { AgentError, hasCode, infoOf, runAborted, toAgentError } from "../values/errors.js";
import type { AgentEvent } from "../values/events.js";
import { NO_USAGE, textOf } from "../values/message.js";
import { toAssistantMessage } from "../values/reply.js";
import { steeringOf } from "./add-message.js";

export type Task = (scope: Scope) => Promise<Partial<RunResult>>;

export interface Launch {
  readonly session: Session;
  readonly host: Host;
  /** Runs `work` with the session locked and up to date. Rejects if the session is taken. */
  takeTurn(work: () => Promise<void>, controller: AbortController): Promise<void>;
}

const outcomeOf = (error: AgentError): Partial<RunResult> =>
  error.code === "aborted" ? { status: "aborted" } : { status: "failed", error };

/** A run's life around its task: the lock, the signal and timeout, the events, and a result that never rejects. */
export function startRun({ session, host, takeTurn }: Launch, options: RunOptions, task: Task): Run {
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort(runAborted());
  const events = new EventQueue(() => {
    abort();
    return ending;
  });

  async function execute(): Promise<RunResult> {
    const timeoutMs = options.timeoutMs ?? host.blueprint.timeoutMs ?? Number.POSITIVE_INFINITY;
    const deadline = timeout(timeoutMs, () =>
      controller.abort(new AgentError("timeout", `The run took over ${timeoutMs} ms. Resume it, or raise timeoutMs.`)),
    );
    let stopListening: (() => void) | undefined;
    let scope: Scope | undefined;
    let outcome: Partial<RunResult> | undefined;
    try {
      assertPositive(options, "timeoutMs");
      if (options.engine) assertEngine(options.engine);
      stopListening = onAbort(options.signal, abort);
      await takeTurn(async () => {
        scope = new Scope(host, options, { session, app: options.app, signal }, deadline, events);
        scope.emit({ type: "run_start", sessionId: session.id });
        if (host.log.isGone) scope.warn("prompt", goneNote(session.id));
        outcome = await perform(scope, task, controller);
      }, controller);
    } catch (error) {
      // A run that only waited for its unlock keeps its outcome.
      if (signal.aborted) outcome ??= outcomeOf(signal.reason);
      else outcome = outcomeOf(toAgentError(error));
    }
    deadline.clear();
    stopListening?.();

    const reply = scope?.reply;
    const { pending } = host.log.conversation;
    const result: RunResult = {
      status: pending.length ? "paused" : "done",
      text: reply ? textOf(reply) : "",
      finishReason: reply?.finishReason,
      usage: scope?.usage ?? NO_USAGE,
      pending,
      ...outcome,
    };
    // A run that never got the session tells only its own consumer: the others are following the run that has it.
    const emit = (event: AgentEvent): void => (scope ? scope.emit(event) : events.push(event));
    if (result.error) emit({ type: "error", error: infoOf(result.error) });
    emit({ type: "run_end", status: result.status, usage: result.usage });
    if (scope) scope.ended = true;
    events.end();
    return result;
  }

  const ending = execute();
  return { result: ending, abort, [Symbol.asyncIterator]: () => events };
}

/** An abort does not wait for the task. Whatever is left of it can no longer write. */
async function perform(scope: Scope, task: Task, controller: AbortController): Promise<Partial<RunResult>> {
  const { signal } = controller;
  const onLeave = (): void => {
    scope.leavingSince = awakeTime();
  };
  // Only during a run, since this listener can keep a page out of the back/forward cache.
  globalThis.addEventListener?.("beforeunload", onLeave);
  try {
    signal.throwIfAborted();
    const outcome = await abortable(task(scope), signal);
    if (scope.moves) await stop(scope, controller, runAborted()); // A plugin returned without waiting for the loop.
    return outcome;
  } catch (thrown) {
    const error = toAgentError(signal.aborted ? signal.reason : thrown);
    await stop(scope, controller, error);
    return outcomeOf(error);
  } finally {
    globalThis.removeEventListener?.("beforeunload", onLeave);
  }
}

async function stop(scope: Scope, controller: AbortController, error: AgentError): Promise<void> {
  controller.abort(error);
  // If the store is what failed, the log stays as a crash would leave it, and `resume` recovers from that.
  await tidyUp(scope, error).catch(() => {});
  await storeResults(scope);
}

/** Waits out a short outage for the results that tools have given. After a longer one, the next run stores them. */
async function storeResults(scope: Scope, delayMs = 100): Promise<void> {
  try {
    await scope.forceCommit(({ calls }) =>
      [...calls.values()].flatMap(({ result }) => (result ? { type: "message", message: result } : [])),
    );
  } catch (error) {
    if (hasCode(error, "storage") && delayMs < 1000) await sleep(delayMs).then(() => storeResults(scope, delayMs * 2));
  }
}

/** Keeps what was shown. An abort also closes the request, while a failure leaves it open for `resume`. */
async function tidyUp(scope: Scope, error: AgentError): Promise<void> {
  const isAbort = error.code === "aborted";
  const { draft } = scope;
  if (draft) {
    const step = scope.conversation.steps + 1;
    const content = (["thinking", "text"] as const).map((type) => ({ type, text: draft[type] }));
    const finishReason = isAbort ? "aborted" : "error";
    const message = toAssistantMessage({ content, finishReason, usage: error.usage }, scope.engine.id);
    if (message.content.length) await scope.forceCommit(() => [{ type: "message", message }]);
    else scope.reply = undefined;
    if (error.filtered) await scope.forceCommit(() => [{ type: "filtered" }]);
    scope.emit({ type: "step_end", step, usage: message.usage, finishReason });
  }
  await scope.forceCommit((conversation) =>
    isAbort && scope.engaged && conversation.unfinished
      ? [...closeCalls(conversation, "aborted"), ...steeringOf(conversation), { type: "stop" }]
      : [],
  );
}
