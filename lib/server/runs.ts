// A served run is recorded in its session's log, from before its first move until it has ended. So any process can tell
// that it is owed work, a retried request finds it, and a client needs nothing but the log to follow it.
import type { Agent } from "../core/agent.js";
import { busy } from "../core/log/store.js";
import type { Session } from "../core/session.js";
import { AgentError, hasCode } from "../core/values/errors.js";
import {
  type Command,
  endKeyOf,
  endOf,
  isTabCall,
  openRunOf,
  RUN,
  type RunEnd,
  type RunRecord,
} from "../remote/protocol.js";
import { spawn } from "../runtime/tasks.js";
import { sleep } from "../runtime/time.js";
import { refusal } from "./http.js";
import { hasBegun, type Leg, runLeg, served } from "./leg.js";
import { ownerOf, shownId } from "./users.js";

/** Hands a session to a worker. A job may be delivered twice, or late. */
export interface RunQueue {
  add(sessionId: string): Promise<unknown>;
}

export interface RunnerOptions<App> {
  /** Makes the `app` that a user's tools and plugins get. Default: `{ user }`. */
  readonly app?: (user: string) => App | Promise<App>;
  /** Has workers do the work, in place of this process. */
  readonly queue?: RunQueue;
  /** Gets the work that goes on after a response, for a platform that would otherwise end it. */
  readonly waitUntil?: (work: Promise<unknown>) => void;
}

/** After the store has failed, this process tries again for about half a minute. Then a client's visit must wake the run. */
const RETRIES_MS = [100, 400, 1500, 5000, 20_000];

/** Session ids here are those of the store. */
export class Runs<App> {
  readonly #agent: Agent<App>;
  readonly #options: RunnerOptions<App>;

  constructor(agent: Agent<App>, options: RunnerOptions<App>) {
    this.#agent = served(agent);
    this.#options = options;
  }

  /** Resolves once the log has the command, or has its failure. The same command again starts nothing. */
  async start(id: string, command: Command): Promise<void> {
    const session = await this.#agent.session(id);
    const runId = await record(session, command);
    if (!runId) return;

    const { queue } = this.#options;
    await new Promise<void>((resolve, reject) => {
      const leg = this.#leg(session, { runId, command, steps: queue && 0, onBegun: resolve });
      // The same command may be under way from an earlier try, which the next one will find.
      const onFailure = (error: unknown): void =>
        reject(hasCode(error, "busy") ? refusal(503, "busy", error.message) : error);
      leg.then(() => resolve(), onFailure);
      const isOwedMore = leg.catch(() => true);
      this.#inBackground(isOwedMore.then((isOwed) => (isOwed ? this.#handOn(id) : undefined)));
    });
  }

  /**
   * Ends the open run, wherever it is being worked on, or with `runId` only that one. Resolves to `true` if that one has
   * not arrived yet, and now never starts.
   */
  async stop(id: string, runId?: string): Promise<boolean> {
    const session = await this.#agent.session(id);
    const isUnknown = (one: string): boolean => !endOf(session, one) && openRunOf(session, shownId(id))?.id !== one;
    if (runId && isUnknown(runId)) {
      let isEarly = false;
      await session.setState<RunEnd>(endKeyOf(runId), (end) => {
        isEarly = isUnknown(runId);
        return isEarly ? { status: "aborted" } : end;
      });
      if (isEarly) return true;
    }
    const open = openRunOf(session, shownId(id));
    if (!open || (runId && runId !== open.id)) return false;
    await session.setState<RunRecord>(RUN, (now) => (now?.id === open.id ? { ...now, isStopped: true } : now));
    await this.wake(id);
    return false;
  }

  /** Sees to it that an open run is being worked on, as after the death of its process. */
  async wake(id: string): Promise<void> {
    if (!(await this.#agent.store.isLocked?.(id))) this.#inBackground(this.#handOn(id));
  }

  async isOwed(id: string): Promise<boolean> {
    return !!owedRunOf(await this.#agent.session(id));
  }

  /** Works on the open run, for at most `steps`. Resolves to whether it is owed more, and rejects if the store failed. */
  async work(id: string, steps?: number): Promise<boolean> {
    const session = await this.#agent.session(id);
    const open = owedRunOf(session);
    if (!open) return false;
    return this.#leg(session, { runId: open.id, steps }).catch((error: unknown) => {
      if (hasCode(error, "busy")) return false; // Whoever has it will hand it on.
      throw error;
    });
  }

  async #leg(session: Session<App>, leg: Omit<Leg<App>, "app">): Promise<boolean> {
    const user = ownerOf(session.id);
    const { app = () => ({ user }) as App } = this.#options;
    return runLeg(session, { ...leg, app: () => app(user) });
  }

  async #handOn(id: string): Promise<void> {
    const { queue } = this.#options;
    for (let failures = 0; ; ) {
      try {
        if (queue) return void (await queue.add(id));
        if (!(await this.work(id))) return;
      } catch (error) {
        const delay = RETRIES_MS[failures++];
        if (!delay) throw error;
        await sleep(delay);
      }
    }
  }

  #inBackground(work: Promise<unknown>): void {
    spawn(() => work);
    this.#options.waitUntil?.(work.catch(() => {}));
  }
}

function owedRunOf(session: Session): RunRecord | undefined {
  const open = openRunOf(session, shownId(session.id));
  return open?.waitsForTab && !open.isStopped ? undefined : open;
}

/** Opens the command's run. Gives its id, or nothing if the log already has the command. */
async function record(session: Session, command: Command): Promise<string | undefined> {
  const id = shownId(session.id);
  const { runId, type, tab, stream } = command;
  const open = openRunOf(session, id);
  if (endOf(session, runId) || (open?.id === runId && hasBegun(session, open))) return undefined;

  const pending = type === "answer" ? session.pending.find((one) => one.id === command.pendingId) : undefined;
  if (type === "answer" && !pending) {
    throw new AgentError("not_pending", `"${command.pendingId}" is not pending. It may have been answered already.`);
  }
  if (!open && session.status === "running") throw busy(id);

  let opened = runId;
  await session.setState<RunRecord>(RUN, (last) => {
    const now = openRunOf(session, id);
    if (now?.waitsForTab && pending && isTabCall(pending)) {
      opened = now.id;
      return { ...now, waitsForTab: undefined };
    }
    if (now && now.id !== runId) throw busy(id);
    const after = type === "send" ? (session.messages.at(-1)?.id ?? "") : undefined;
    const origin = type === "send" ? tab : (last?.tab ?? tab);
    return (
      now ?? { id: runId, sessionId: id, type, at: Date.now(), tab: origin, stream, after, pendingId: pending?.id }
    );
  });
  return opened;
}
