/** A hidden tab draws no frames, so a change waits no longer than this for one. */
const LONGEST_WAIT_MS = 250;

/** A store whose snapshot changes at most once a frame, however often its source does. */
export class FrameStore<Snapshot extends object> {
  readonly #listeners = new Set<() => void>();
  readonly #read: () => Snapshot;
  readonly #initial: Snapshot;
  #snapshot: Snapshot;
  #scheduled = false;

  constructor(read: () => Snapshot) {
    this.#read = read;
    this.#snapshot = this.#initial = read();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  readonly get = (): Snapshot => this.#snapshot;

  /** The same on the server and in the first render of hydration. */
  readonly getInitial = (): Snapshot => this.#initial;

  invalidate(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    const update = (): void => {
      clearTimeout(timer);
      if (frame) globalThis.cancelAnimationFrame?.(frame);
      this.#scheduled = false;
      const next = this.#read();
      if ((Object.keys(next) as (keyof Snapshot)[]).every((key) => next[key] === this.#snapshot[key])) return;
      this.#snapshot = next;
      for (const listener of this.#listeners) listener();
    };
    const frame = globalThis.requestAnimationFrame?.(update);
    const timer = setTimeout(update, frame === undefined ? 0 : LONGEST_WAIT_MS);
  }
}
