import { onAbort } from "./tasks.js";

/** Stops one piece of work, by itself or with `parent`. It costs next to nothing until its signal is asked for. */
export class Halt {
  /** Stops following the parent. */
  readonly release: () => void;
  #controller?: AbortController;
  #stopped?: { readonly reason: unknown };
  #listener?: (reason: unknown) => void;

  constructor(parent?: AbortSignal) {
    parent?.throwIfAborted();
    this.release = onAbort(parent, () => this.abort(parent?.reason));
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#stopped) this.#controller.abort(this.#stopped.reason);
    return this.#controller.signal;
  }

  abort(reason?: unknown): void {
    this.#stopped ??= { reason };
    this.#listener?.(reason);
    this.#controller?.abort(reason);
  }

  /** Calls `listener` on `abort`, or now if that has come. It replaces the listener before it. */
  listen(listener: (reason: unknown) => void): void {
    this.#listener = listener;
    if (this.#stopped) listener(this.#stopped.reason);
  }

  /** Rejects as soon as `abort` is called, even if `work` takes no notice. It takes the place of any listener. */
  race<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.listen(reject);
      Promise.resolve(work()).then(resolve, reject);
    });
  }
}
