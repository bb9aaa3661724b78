import { onAbort } from "../../runtime/tasks.js";
import { type Timeout, timeout } from "../../runtime/time.js";
import type { Log } from "../log/log.js";
import { type Store, whileLocked } from "../log/store.js";
import { AgentError } from "../values/errors.js";

/** How long a run that must end still waits for the store: to write, and then to unlock. */
const WRITE_GRACE_MS = 2000;
const UNLOCK_GRACE_MS = 1000;

/**
 * Does a run's `work` with its session locked. Losing the lock aborts the run, and shuts it out of the log. Once the
 * run is aborted this settles soon, whatever the store does.
 */
export function hold(
  store: Store,
  log: Log,
  controller: AbortController,
  takeOver: boolean | undefined,
  work: () => Promise<void>,
): Promise<void> {
  const { signal } = controller;
  const onLost = (): void => {
    log.epoch++;
    controller.abort(new AgentError("conflict", "The page was left, or another tab took over the session."));
  };
  return new Promise((resolve, reject) => {
    let grace: Timeout | undefined;
    let hasGivenUp = false;
    const stopListening = onAbort(signal, () => {
      grace = timeout(WRITE_GRACE_MS, () => {
        hasGivenUp = true;
        log.abandon();
        grace = timeout(UNLOCK_GRACE_MS, () => reject(signal.reason));
      });
    });
    // A lock that comes too late is given straight back.
    whileLocked(store, log.info.id, () => (hasGivenUp ? Promise.reject(signal.reason) : work()), { takeOver, onLost })
      .finally(() => {
        stopListening();
        grace?.clear();
      })
      .then(resolve, reject);
  });
}
