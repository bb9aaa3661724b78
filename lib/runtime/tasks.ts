/** Starts `task` now and does not wait for it. A failure is logged, and never reaches the caller. */
export function spawn(task: () => unknown): void {
  try {
    const result = task();
    if (result instanceof Promise) result.catch(console.error);
  } catch (error) {
    console.error(error);
  }
}

/** Calls `listener` when `signal` aborts, or now if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener("abort", listener);
  return () => signal?.removeEventListener("abort", listener);
}

/** Rejects with the signal's reason as soon as it aborts, even if `work` ignores it. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(signal?.reason));
    work.then(resolve, reject).then(stopListening);
  });
}

/** Returns a function that runs jobs one at a time, in the order given. A failed job does not stop the next. */
export function serial(): <T>(job: () => Promise<T>) => Promise<T> {
  let tail: Promise<unknown> = Promise.resolve();
  return (job) => {
    const result = tail.then(job);
    tail = result.catch(() => {});
    return result;
  };
}
