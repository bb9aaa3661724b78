import type { Run, RunOptions, RunResult } from "../core/run.js";
import { validate } from "../core/schema/schema.js";
import { EventQueue } from "../core/scope/event-queue.js";
import type { Session } from "../core/session.js";
import { AgentError, hasCode, infoOf, toAgentError } from "../core/values/errors.js";
import type { AgentEvent } from "../core/values/events.js";
import { type AssistantMessage, addUsage, NO_USAGE, textOf } from "../core/values/message.js";
import { onAbort } from "../runtime/tasks.js";
import type { Mirror } from "./mirror.js";
import { runIds } from "./narrator.js";
import { endOf } from "./protocol.js";

export interface Launch {
  readonly session: Session;
  readonly mirror: Mirror;
  /** The run to follow. It is asked for once the session is up to date. */
  runId(): string;
  /** Resolves once the server has the run. */
  start(runId: string, signal: AbortSignal): Promise<unknown>;
  /** Resolves to whether the stop came first, so that the run never starts. */
  stop(runId: string): Promise<boolean>;
}

type Outcome = Pick<RunResult, "status" | "error" | "output">;

/** `takeOver` has nothing to take, since the server itself picks up a run whose process has died. */
const TAKEN = ["signal", "stream", "output", "takeOver"];

/** Follows a run on the server until it ends or pauses. Losing the connection ends nothing. */
export function followRun(launch: Launch, options: RunOptions = {}): Run {
  const { session, mirror } = launch;
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort();
  const events = new EventQueue(() => {
    abort();
    return result;
  });
  const cleanUps = [onAbort(options.signal, abort)];
  let usage = NO_USAGE;
  let reply: AssistantMessage | undefined;

  function pass(event: AgentEvent): void {
    let origin = event;
    while (origin.type === "nested") origin = origin.event;
    if (origin.type === "step_end" || origin.type === "compaction_completed") usage = addUsage(usage, origin.usage);
    if (event.type === "message" && event.message.role === "assistant") reply = event.message;
    // These two come last, from the outcome.
    if (event.type !== "change" && event.type !== "error" && event.type !== "run_end") events.push(event);
  }

  async function follow(): Promise<Outcome> {
    const refused = Object.entries(options).find(([name, value]) => value !== undefined && !TAKEN.includes(name));
    if (refused) throw new AgentError("unsupported", `A remote run's ${refused[0]} can be set only on its server.`);
    let hear: ((event: AgentEvent) => void) | undefined;
    cleanUps.push(session.subscribe((event) => hear?.(event)));
    await session.refresh();
    if (signal.aborted) return { status: "aborted" };

    const runId = launch.runId();
    let isUnderWay = mirror.run?.id === runId;
    if (isUnderWay) events.push({ type: "run_start", sessionId: session.id });
    return new Promise((resolve, reject) => {
      cleanUps.push(mirror.keepLive(reject));
      hear = (event) => {
        const isOwn = runIds.get(event) === runId;
        if (isOwn && event.type === "run_end") return resolve(outcomeOf(runId, event.status));
        if (isUnderWay || isOwn) pass(event);
        isUnderWay ||= isOwn;
      };
      // After an abort, the stop has the last word. After a network error, only the server's answer may have been lost.
      const isMoot = (error: unknown): boolean => signal.aborted || (isUnderWay && hasCode(error, "network"));
      launch.start(runId, signal).catch((error: unknown) => isMoot(error) || reject(error));
      const stop = (): unknown =>
        launch.stop(runId).then((isFirst) => isFirst && resolve({ status: "aborted" }), reject);
      cleanUps.push(onAbort(signal, stop));
    });
  }

  async function outcomeOf(runId: string, status: Outcome["status"]): Promise<Outcome> {
    const { error, output } = endOf(mirror.narrator, runId) ?? {};
    if (error) return { status, error: new AgentError(error.code, error.message) };
    if (output === undefined || !options.output) return { status, output };
    const { value, problems } = await validate(options.output, output);
    if (problems) throw new AgentError("provider", `The answer does not fit the schema:\n${problems}`);
    return { status, output: value };
  }

  async function execute(): Promise<RunResult> {
    const outcome = await follow().catch((thrown: unknown): Outcome => {
      const error = toAgentError(thrown);
      return error.code === "aborted" ? { status: "aborted" } : { status: "failed", error };
    });
    const { pending } = session;
    for (const cleanUp of cleanUps) cleanUp();
    if (outcome.error) events.push({ type: "error", error: infoOf(outcome.error) });
    events.push({ type: "run_end", status: outcome.status, usage });
    events.end();
    return { text: reply ? textOf(reply) : "", finishReason: reply?.finishReason, usage, pending, ...outcome };
  }

  const result = execute();
  return { result, abort, [Symbol.asyncIterator]: () => events };
}
