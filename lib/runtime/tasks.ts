// This folder wraps what the platform gives, so that it behaves the same in a page, a worker and Node: tasks, timers,
// ids, locks, channels and threads. Nothing here knows of agents.
/** Starts `task` now and does not wait for it. A failure is logged, and never reaches the caller. */
export function spawn(task: () => unknown): void {
  try {
    const result = task();
    if (result instanceof Promise) result.catch(console.error);
  } catch (error) {
    console.error(error);
  }
}

/** A signal gets one real listener for all of ours. In Node each is slow to add, and the eleventh prints a warning. */
const hubs = new WeakMap<AbortSignal, Hub>();

class Hub extends Set<() => void> {
  handleEvent(): void {
    this.forEach(spawn);
  }
}

/** Calls `listener` when `signal` aborts, or now if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal || signal.aborted) {
    if (signal) listener();
    return () => {};
  }
  const hub = hubs.get(signal) ?? new Hub();
  if (!hub.size) {
    hubs.set(signal, hub);
    signal.addEventListener("abort", hub);
  }
  hub.add(listener);
  return () => {
    hub.delete(listener);
    if (!hub.size) signal.removeEventListener("abort", hub);
  };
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
