import { abortable } from "./tasks.js";

/** Past this, `setTimeout` overflows and fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

export interface Timeout {
  /** Stops the clock until `wait` settles. */
  excluding<T>(wait: Promise<T>): Promise<T>;
  clear(): void;
}

/** Calls `expire` after `ms`. `Infinity` never expires. */
export function timeout(ms: number, expire: () => void): Timeout {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let remaining = ms;
  let since = 0;
  let holds = 1;
  const resume = (): void => {
    if (--holds || remaining > LONGEST_DELAY) return;
    since = performance.now();
    timer = setTimeout(expire, remaining);
  };
  const hold = (): void => {
    holds++;
    clearTimeout(timer);
  };
  resume();
  return {
    excluding(wait) {
      if (!holds) remaining -= performance.now() - since;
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
