// One process's share of a served run: all of it, or a step.
import type { Agent } from "../core/agent.js";
import type { Plugin } from "../core/plugin.js";
import type { Run, RunOptions, RunResult } from "../core/run.js";
import type { Session } from "../core/session.js";
import { AgentError, hasCode } from "../core/values/errors.js";
import { toJson } from "../core/values/json.js";
import { type Command, endKeyOf, isTabCall, openRunOf, RUN, type RunEnd, type RunRecord } from "../remote/protocol.js";
import { publicInfo } from "./http.js";
import { closeRequest } from "./stop.js";
import { shownId } from "./users.js";

export interface Leg<App> {
  readonly runId: string;
  app(): App | Promise<App>;
  /** Only a first leg has one. */
  readonly command?: Command;
  /** At 0, the leg only logs its command. */
  readonly steps?: number;
  /** Called once the log has the command. */
  onBegun?(): void;
}

/** How long a recorded command may take to reach the log. After that, its process is taken to have died. */
const BEGIN_MS = 10_000;
/** Its client is then still sending it again, which takes longest just when a server has died and the others are busy. */
const RESEND_MS = 60_000;
const LOOK_MS = 2000;

/** What each session object's run is a leg of. Every leg opens its own. */
const legs = new WeakMap<Session, Leg<unknown> & { hasInput?: boolean }>();

const openRunIn = (session: Session): RunRecord | undefined => openRunOf(session, shownId(session.id));

/** Whether the log has what the run was started for. */
export function hasBegun({ messages, pending }: Session, { after, pendingId }: RunRecord): boolean {
  if (after === undefined) return pending.every(({ id }) => id !== pendingId);
  return messages.slice(messages.findLastIndex(({ id }) => id === after) + 1).some(({ role }) => role === "user");
}

/** Resolves to whether the run is owed more work. Rejects if another process has it, or if the store failed. */
export async function runLeg<App>(session: Session<App>, leg: Leg<App>): Promise<boolean> {
  const { runId, command, onBegun } = leg;
  const record = openRunIn(session);
  if (record?.id !== runId) return false;
  if (record.isStopped) return endStopped(session, record);
  if (!command && (record.type === "compact" || !hasBegun(session, record))) {
    const patienceMs = record.type === "compact" ? BEGIN_MS : RESEND_MS;
    if (session.status === "running" || Date.now() - record.at < patienceMs) return false;
    const error = { code: "storage", message: "The server stopped before it had stored this. Try again." } as const;
    return end(session, runId, { status: "failed", error });
  }

  let app: App;
  try {
    app = await leg.app();
  } catch (error) {
    return end(session, runId, { status: "failed", error: publicInfo(error) });
  }

  const controller = new AbortController();
  legs.set(session, { ...leg });
  const unsubscribe = session.subscribe(({ type }) => {
    if (type !== "change" && type !== "run_start") return;
    if (hasBegun(session, record)) onBegun?.();
    if (openRunIn(session)?.isStopped) controller.abort();
  });
  // Another process's Stop is only in the log, if the store carries no notices.
  const looking = setInterval(() => session.refresh().catch(() => {}), LOOK_MS);
  const result = await begin(session, leg, { app, steps: leg.steps, stream: record.stream, signal: controller.signal })
    .result;
  clearInterval(looking);
  unsubscribe();
  if (result.status === "aborted") return endStopped(session, record);
  // Only the command was logged. Whatever follows from it is a worker's to find out.
  if (leg.steps === 0 && result.status === "paused") return true;
  return conclude(session, runId, result);
}

function begin<App>(session: Session<App>, { command }: Leg<App>, options: RunOptions<App>): Run {
  if (command?.type === "send") return session.send(command.input, { ...options, output: command.output });
  if (command?.type === "answer") return session.answer(command.pendingId, command.answer, options);
  return command?.type === "compact" ? session.compact(options) : session.resume(options);
}

async function conclude(session: Session, runId: string, { status, error, output }: RunResult): Promise<boolean> {
  if (error && (["busy", "conflict", "storage"] as const).some((code) => hasCode(error, code))) throw error;
  if (openRunIn(session)?.id !== runId) return false;
  const { pending } = session;
  if (status === "paused" && !pending.length && session.info.status === "unfinished") return true;
  if (status !== "paused" || !pending.length || !pending.every(isTabCall)) {
    return end(session, runId, toJson({ status, error: error && publicInfo(error), output }) as RunEnd);
  }
  await session.setState<RunRecord>(RUN, (now) => (now?.id === runId ? { ...now, waitsForTab: true } : now));
  return !!openRunIn(session)?.isStopped;
}

async function end(session: Session, runId: string, outcome: RunEnd): Promise<false> {
  await session.setState<RunEnd>(endKeyOf(runId), (earlier) => earlier ?? outcome);
  return false;
}

async function endStopped(session: Session, record: RunRecord): Promise<false> {
  if (record.type !== "compact" && hasBegun(session, record)) await closeRequest(session);
  return end(session, record.id, { status: "aborted" });
}

const servedRun: Plugin = {
  name: "serve",
  // By now the session is locked and up to date.
  async wrapRun(call, next) {
    const { session, input } = call;
    const [leg, record] = [legs.get(session), openRunIn(session)];
    if (!record || record.id !== leg?.runId) throw new AgentError("busy", "The run has ended meanwhile.");
    // An earlier try of the same command may have logged it. An outer plugin may call this again with more.
    leg.hasInput ??= input !== undefined && !hasBegun(session, record);
    if (leg.steps === 0 && !leg.hasInput) return { status: "paused" };
    return next(leg.command?.type === "send" && !leg.hasInput ? { ...call, input: undefined } : call);
  },
};

/** The agent, with what a leg needs. No `onAsk` answers for a tab. */
export function served<App>(agent: Agent<App>): Agent<App> {
  return agent.with(({ plugins = [], onAsk }) => ({
    plugins: [...plugins, servedRun],
    onAsk: onAsk && ((pending, context) => (isTabCall(pending) ? undefined : onAsk(pending, context))),
  }));
}
