/** An `AbortController` that costs next to nothing until its signal is asked for, and can end a wait by itself. */
export class Halt {
  #controller?: AbortController;
  #stopped?: { readonly reason: unknown };
  #reject?: (reason: unknown) => void;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#stopped) this.#controller.abort(this.#stopped.reason);
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#stopped ??= { reason };
    this.#reject?.(reason);
    this.#controller?.abort(reason);
  }

  /** Rejects as soon as `abort` is called, even if `work` takes no notice. One race at a time. */
  race<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      Promise.resolve(work()).then(resolve, reject);
    });
  }
}
