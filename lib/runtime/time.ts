import { awakeTime, freezes } from "./clock.js";
import { abortable } from "./tasks.js";

/** Past this, `setTimeout` overflows and fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** A timer this late slept through a freeze that nothing announced, as in a worker or a suspended process. */
const LATE_MS = 1000;

export interface Timeout {
  /** Stops the clock until `wait` settles. */
  excluding<T>(wait: Promise<T>): Promise<T>;
  clear(): void;
}

/** Calls `expire` after `ms`, not counting time spent frozen. `Infinity` never expires. */
export function timeout(ms: number, expire: () => void): Timeout {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let remaining = ms;
  let since = 0;
  let holds = 1;
  const resume = (): void => {
    if (--holds || remaining > LONGEST_DELAY) return;
    since = awakeTime();
    const freezesBefore = freezes;
    timer = setTimeout(() => {
      hold();
      if (freezes > freezesBefore) resume();
      // What arrived during the sleep gets a moment to be heard.
      else if (remaining < -LATE_MS) timer = setTimeout(expire, LATE_MS);
      else expire();
    }, remaining);
  };
  const hold = (): void => {
    if (!holds++) remaining -= awakeTime() - since;
    clearTimeout(timer);
  };
  resume();
  return {
    excluding(wait) {
      hold();
      return wait.finally(resume);
    },
    clear: hold,
  };
}

/** Rejects with the signal's reason if it aborts first, and leaves no timer behind. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  let timer: Timeout;
  const elapsed = new Promise<void>((resolve) => {
    timer = timeout(ms, resolve);
  });
  return abortable(elapsed, signal).finally(() => timer.clear());
}
