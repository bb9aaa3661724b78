import { AgentError } from "../../core/values/errors.js";
import type { LoadProgress } from "../../core/values/events.js";
import { inNode } from "../../runtime/builtin.js";
import { onAbort } from "../../runtime/tasks.js";
import { startThread, ThreadNotLoaded } from "../../runtime/thread.js";
import type { FromWorker, Job, Jobs, Setup, ToWorker } from "./protocol.js";

interface Listeners {
  readonly signal?: AbortSignal;
  readonly onText?: (text: string) => void;
}

/** The page's end of one worker. Once closed it stays closed, since one failure breaks the runtime for good. */
export interface Connection {
  readonly isClosed: boolean;
  /** Rejects as soon as the signal aborts. */
  ask<Name extends keyof Jobs>(
    type: Name,
    input: Parameters<Jobs[Name]>[0],
    listeners?: Listeners,
  ): Promise<ReturnType<Jobs[Name]>>;
  /** Ends the worker, and fails its jobs with `reason`. */
  close(reason: AgentError): Promise<void>;
}

interface Pending extends Listeners {
  resolve(result: unknown): void;
  reject(reason: unknown): void;
}

export function connect(setup: Promise<Setup>, onProgress: (progress: LoadProgress) => void): Connection {
  const pending = new Map<number, Pending>();
  let lastId = 0;
  let closedBy: unknown;
  let onExit: () => void;
  const exited = new Promise<void>((resolve) => {
    onExit = resolve;
  });

  const thread = startThread<ToWorker, FromWorker>(
    {
      web: () => new Worker(new URL("./local.worker.js", import.meta.url), { type: "module" }),
      file: "local.worker.js",
      base: import.meta.url,
    },
    (cause) => {
      close(crashError(cause));
      onExit();
    },
  );
  const ready = setup.then((setup) => thread.post({ type: "setup", setup }), close);

  function close(reason: unknown): Promise<void> {
    if (closedBy) return exited;
    closedBy = reason;
    for (const job of pending.values()) job.reject(reason);
    // Node aborts the whole process if a thread is terminated inside native code, so there it is asked to leave.
    if (inNode()) {
      thread.keepAlive(true);
      thread.post({ type: "exit" });
    } else {
      thread.terminate();
      onExit();
    }
    return exited;
  }

  thread.listen((message) => {
    if (message.type === "exited") return onExit();
    if (closedBy) return;
    if (message.type === "progress") return onProgress(message.progress);
    const job = pending.get(message.id ?? 0);
    if (message.type === "failed") {
      const error = new AgentError(message.error.code, message.error.message);
      return message.id ? job?.reject(error) : void close(error);
    }
    if (message.type === "text") job?.onText?.(message.text);
    else job?.resolve(message.result);
  });

  return {
    get isClosed() {
      return !!closedBy;
    },
    close,
    ask(type, input, { signal, onText } = {}) {
      const id = ++lastId;
      let stopListening = (): void => {};
      return new Promise<unknown>((resolve, reject) => {
        if (closedBy) throw closedBy;
        pending.set(id, { resolve, reject, onText });
        thread.keepAlive(true);
        ready.then(() => signal?.aborted || thread.post({ type, id, input } as Job)).catch(reject);
        stopListening = onAbort(signal, () => {
          thread.post({ type: "stop", id });
          reject(signal?.reason);
        });
      }).finally(() => {
        stopListening();
        pending.delete(id);
        if (!pending.size && !closedBy) thread.keepAlive(false);
      }) as Promise<never>;
    },
  };
}

function crashError(cause: Error): AgentError {
  const failed = `The model's worker failed: ${cause.message}`;
  if (cause instanceof ThreadNotLoaded) return new AgentError(inNode() ? "provider" : "network", failed, { cause });
  if (/memory/i.test(cause.message))
    return new AgentError("out_of_memory", `${failed} Use a smaller model.`, { cause });
  return new AgentError("provider", failed, { cause });
}
