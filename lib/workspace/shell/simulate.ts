// This folder is a shell for workspaces that have no real one. Commands run in a worker, on a view of the workspace, so
// that a busy loop can be stopped.
import { bundledThreads } from "#bundled-threads";
import { AgentError, infoOf, toAgentError } from "../../core/values/errors.js";
import { Halt } from "../../runtime/halt.js";
import type { ThreadSource } from "../../runtime/thread.js";
import { type Timeout, timeout } from "../../runtime/time.js";
import type { Guarded } from "../rules/guard.js";
import { workerPool } from "../worker-pool.js";
import type { FileCall, FromShell, Job, Outcome, ToShell } from "./protocol.js";

/** The shell stops itself between commands, and keeps its output. After this much longer it is terminated. */
const GRACE_MS = 500;

const SOURCE: ThreadSource = {
  web: () => new Worker(new URL("./shell.worker.js", import.meta.url), { type: "module" }),
  node: bundledThreads.shell,
  file: "shell.worker.js",
  base: import.meta.url,
};

const borrowShell = workerPool<ToShell, FromShell>(async () => {
  if (!(import.meta as { env?: { DEV?: boolean } }).env?.DEV) return SOURCE;
  const { url } = await import("#vite-dev");
  // Turbopack's dev server gets this far too, but serves no module at its own URL.
  if (!url || url.startsWith("file:")) return SOURCE;
  return { ...SOURCE, web: () => new Worker(url, { type: "module", name: url }) };
});

/** Runs a command in just-bash, in a worker, on `files`. */
export async function simulate(files: Guarded, job: Job, signal: AbortSignal): Promise<Outcome> {
  const halt = new Halt(signal);
  let timer: Timeout | undefined;
  try {
    return await borrowShell(halt.signal, async (shell) => {
      const loaded = await shell.request({ type: "load" });
      if (loaded.type === "loaded" && loaded.problem) {
        const advice = "Run `npm install just-bash`, or set `exec: false`.";
        throw new AgentError("missing_dependency", `bash needs the package just-bash. ${advice} (${loaded.problem})`);
      }
      timer = timeout(job.timeoutMs + GRACE_MS, () => halt.abort());
      const done = await shell.request({ type: "run", job }, (call) => {
        if (call.type !== "file") return false;
        serve(files, call, halt.signal).then(
          (value) => shell.post({ type: "answer", id: call.id, value }),
          (error: unknown) => shell.post({ type: "answer", id: call.id, error: infoOf(toAgentError(error)) }),
        );
        return true;
      });
      return (done as Extract<FromShell, { type: "done" }>).outcome;
    });
  } catch (error) {
    if (signal.aborted || !halt.signal.aborted) throw error;
    return { stdout: "", stderr: "", exitCode: 124, timedOut: true };
  } finally {
    timer?.clear();
    halt.release();
    halt.abort(); // Changes that still wait for their turn are dropped.
  }
}

function serve(
  files: Guarded,
  { method, path, data = new Uint8Array() }: FileCall,
  signal: AbortSignal,
): Promise<unknown> {
  if (method === "read" || method === "stat" || method === "list" || method === "checkRemove")
    return files[method](path);
  return files.exclusively(async () => {
    signal.throwIfAborted();
    return files[method](path, data);
  });
}
