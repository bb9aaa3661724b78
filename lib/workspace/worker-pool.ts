import { AgentError } from "../core/values/errors.js";
import { abortable } from "../runtime/tasks.js";
import { startThread, type Thread, type ThreadSource } from "../runtime/thread.js";

/** A worker, for one job at a time. */
export interface Lease<Out, In> {
  post(message: Out): void;
  /** Posts `message`, and resolves with the first reply that `intercept` does not take. Rejects if the worker dies. */
  request(message: Out, intercept?: (reply: In) => boolean): Promise<In>;
}

interface Member<Out, In> {
  readonly thread: Thread<Out, In>;
  readonly lease: Lease<Out, In>;
}

type Borrow<Out, In> = <T>(signal: AbortSignal, job: (lease: Lease<Out, In>) => Promise<T>) => Promise<T>;

/**
 * Lends each job a worker of its own, and keeps one spare between jobs. If the job fails or `signal` aborts, the worker
 * is terminated, which is the only way to stop an endless loop.
 */
export function workerPool<Out, In>(getSource: () => ThreadSource | Promise<ThreadSource>): Borrow<Out, In> {
  let spare: Member<Out, In> | undefined;

  function start(source: ThreadSource): Member<Out, In> {
    let hear: ((reply: In) => void) | undefined;
    let fail: ((error: AgentError) => void) | undefined;
    const thread = startThread<Out, In>(source, (cause) => {
      if (spare?.thread === thread) spare = undefined;
      fail?.(new AgentError("unexpected", `The tool's worker failed: ${cause.message}`, { cause }));
    });
    thread.listen((reply) => hear?.(reply));
    const request: Lease<Out, In>["request"] = (message, intercept) =>
      new Promise<In>((resolve, reject) => {
        hear = (reply) => intercept?.(reply) || resolve(reply);
        fail = reject;
        thread.post(message);
      }).finally(() => {
        hear = fail = undefined;
      });
    return { thread, lease: { post: thread.post, request } };
  }

  return async (signal, job) => {
    const source = await getSource();
    signal.throwIfAborted();
    const member = spare ?? start(source);
    spare = undefined;
    member.thread.keepAlive(true);
    try {
      const result = await abortable(job(member.lease), signal);
      member.thread.keepAlive(false);
      spare ??= member;
      return result;
    } finally {
      if (spare !== member) member.thread.terminate();
    }
  };
}
