import type { Agent } from "../core/agent.js";
import { assertPositive } from "../core/values/checks.js";
import { AgentError } from "../core/values/errors.js";
import { type RunnerOptions, type RunQueue, Runs } from "./runs.js";
import { sweep } from "./sweep.js";
import { Worker } from "./worker.js";

/** The part of a started `PgBoss` that is used. */
interface Boss {
  createQueue(name: string, options: { name: string; policy: "short" }): Promise<unknown>;
  send(name: string, data: object, options: { singletonKey: string; retryLimit: number }): Promise<unknown>;
  fetch(name: string, options: { batchSize: number; ignoreStartAfter: boolean }): Promise<readonly Job[]>;
  deleteJob(name: string, ids: string[]): Promise<unknown>;
}

interface Job {
  readonly id: string;
  readonly data: unknown;
}

interface WorkOptions<App> extends Pick<RunnerOptions<App>, "app"> {
  /** How many runs this process works on at once. Default: 100. */
  readonly concurrency?: number;
  /** How often it looks for runs that have lost their worker or their job. Default: 5,000. */
  readonly sweepMs?: number;
}

interface PgBossQueue<App> extends RunQueue {
  /** Makes this process a worker. `stop` lets the steps in progress end, and puts their runs back in the queue. */
  work(options?: WorkOptions<App>): { stop(): Promise<void> };
}

/** A `queue` for `serve` on the app's own pg-boss, and its workers. Each agent needs its own store and `name`. */
export function pgBossQueue<App = unknown>(
  boss: Boss,
  agent: Agent<App>,
  { name = "tabagent" }: { readonly name?: string } = {},
): PgBossQueue<App> {
  if (typeof boss?.createQueue !== "function" || !agent?.store) {
    throw new AgentError("invalid_config", "pgBossQueue needs a started PgBoss, of version 10 or later, and an agent.");
  }
  const { store } = agent;
  /** pg-boss only polls, so workers are told of a job through the store. No session has the empty id. */
  const bell = { sessionId: "", sender: `queue/${name}`, event: { type: "change" } } as const;
  let created: Promise<unknown> | undefined;

  async function create(): Promise<void> {
    // With this policy, a session has at most one job waiting.
    created ??= boss.createQueue(name, { name, policy: "short" });
    await created.catch((error: unknown) => {
      created = undefined;
      throw error;
    });
  }

  async function add(sessionId: string): Promise<void> {
    await create();
    // As JSON text, since `jsonb` and `text` refuse some of what an id may hold.
    const session = JSON.stringify(sessionId);
    await boss.send(name, { session }, { singletonKey: session, retryLimit: 0 });
    store.notify?.(bell);
  }

  /** A job is done with once it is taken. The log says what a run is owed, and the sweep finds it if this process dies. */
  async function take(batchSize: number): Promise<string[]> {
    await create();
    const jobs = await boss.fetch(name, { batchSize, ignoreStartAfter: true });
    const ids = jobs.map(({ id }) => id);
    if (ids.length) await boss.deleteJob(name, ids).catch(() => {}); // Or else they expire.
    return jobs.map(({ data }) => JSON.parse(Object(data).session));
  }

  function work(options: WorkOptions<App> = {}): { stop(): Promise<void> } {
    assertPositive(options, "concurrency");
    assertPositive(options, "sweepMs");
    const { app, concurrency = 100, sweepMs = 5000 } = options;
    const runs = new Runs(agent, { app });
    const stopping = new AbortController();
    const worker = new Worker({ add, take, step: (id) => runs.work(id, 1) }, concurrency, stopping.signal);
    const unwatch = store.watch?.(({ sender }) => sender === bell.sender && worker.wake());
    const duties = { isOwed: (id: string) => runs.isOwed(id), add };
    const stopped = Promise.all([worker.run(), sweep(store, duties, sweepMs, stopping.signal)]);
    return {
      async stop() {
        stopping.abort();
        await stopped;
        unwatch?.();
      },
    };
  }

  return { add, work };
}
