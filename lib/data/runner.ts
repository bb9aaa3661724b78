import { bundledThreads } from "#bundled-threads";
import { AgentError, messageOf } from "../core/values/errors.js";
import { onAbort, serial } from "../runtime/tasks.js";
import type { ThreadSource } from "../runtime/thread.js";
import { type Timeout, timeout } from "../runtime/time.js";
import type { Guarded } from "../workspace/rules/guard.js";
import { workerPool } from "../workspace/worker-pool.js";
import type { FromWorker, Job, Outcome, ToWorker } from "./protocol.js";
import { fileServer } from "./sources.js";

/** For loading a query's files, on top of its own time. */
const LOADING_MS = 300_000;

const SOURCE: ThreadSource = {
  web: () => new Worker(new URL("./sql.worker.js", import.meta.url), { type: "module" }),
  node: bundledThreads.sql,
  file: "sql.worker.js",
  base: import.meta.url,
};

const borrow = workerPool<ToWorker, FromWorker>(async () => {
  if (!(import.meta as { env?: { DEV?: boolean } }).env?.DEV) return SOURCE;
  const { url } = await import("#sql-vite-dev");
  if (!url || url.startsWith("file:")) return SOURCE;
  return { ...SOURCE, web: () => new Worker(url, { type: "module", name: url }) };
});

export interface Runner {
  /** For a tool that calls `run`. */
  readonly timeoutMs: number;
  run(job: Job, signal: AbortSignal): Promise<Outcome>;
}

let owners = 0;

/** Runs queries one at a time, so that each finds the worker that has the tables loaded. */
export function queryRunner(files: Guarded, limitMs: number): Runner {
  const owner = ++owners;
  const inTurn = serial();

  async function run(job: Job, signal: AbortSignal): Promise<Outcome> {
    signal.throwIfAborted();
    const halt = new AbortController();
    const stopListening = onAbort(signal, () => halt.abort(signal.reason));
    const tooSlow = `The query was stopped at the time limit of ${limitMs / 1000} s. Check its joins and recursion.`;
    const serve = fileServer(files);
    let timer: Timeout | undefined;
    try {
      const reply = await borrow(halt.signal, (worker) =>
        worker.request({ type: "run", owner, job }, (message) => {
          if (message.type === "running")
            timer = timeout(limitMs, () => halt.abort(new AgentError("invalid_input", tooSlow)));
          else if (message.type === "ran") timer?.clear();
          else if (message.type === "find" || message.type === "piece")
            serve(message).then(
              (value) => worker.post({ type: "answer", value }),
              (error: unknown) => worker.post({ type: "answer", problem: messageOf(error) }),
            );
          return message.type !== "done" && message.type !== "failed";
        }),
      );
      if (reply.type === "failed")
        throw new AgentError(reply.isPackageMissing ? "missing_dependency" : "invalid_input", reply.problem);
      return (reply as Extract<FromWorker, { type: "done" }>).outcome;
    } catch (error) {
      throw halt.signal.aborted ? halt.signal.reason : error;
    } finally {
      timer?.clear();
      stopListening();
    }
  }

  return { timeoutMs: limitMs + LOADING_MS, run: (job, signal) => inTurn(() => run(job, signal)) };
}
