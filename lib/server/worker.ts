import { hasCode } from "../core/values/errors.js";
import { onAbort } from "../runtime/tasks.js";

/** For a job whose notice was lost. */
const POLL_MS = 1000;
const LARGEST_BATCH = 100;

interface Jobs {
  add(sessionId: string): Promise<unknown>;
  take(most: number): Promise<readonly string[]>;
  /** Resolves to whether the session is owed another. */
  step(sessionId: string): Promise<boolean>;
}

/** Takes sessions from a queue as it has room, and keeps each from step to step, so that no step waits for the queue. */
export class Worker {
  readonly #active = new Map<string, Promise<void>>();
  /** Active sessions for which another job came. It may be for a run that began as theirs ended. */
  readonly #askedAgain = new Set<string>();
  #wake?: () => void;
  #mayHaveJobs = true;
  readonly #jobs: Jobs;
  readonly #concurrency: number;
  readonly #signal: AbortSignal;

  constructor(jobs: Jobs, concurrency: number, signal: AbortSignal) {
    this.#jobs = jobs;
    this.#concurrency = concurrency;
    this.#signal = signal;
  }

  /** Says that a job has been added. */
  wake(): void {
    this.#mayHaveJobs = true;
    this.#wake?.();
  }

  /** Resolves once the signal has aborted and the steps in progress have ended. */
  async run(): Promise<void> {
    const poll = setInterval(() => this.wake(), POLL_MS);
    onAbort(this.#signal, () => this.wake());
    while (!this.#signal.aborted) {
      const room = Math.min(Math.ceil(this.#concurrency - this.#active.size), LARGEST_BATCH);
      if (room > 0 && this.#mayHaveJobs) await this.#take(room).catch(console.error);
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    clearInterval(poll);
    await Promise.all(this.#active.values());
  }

  async #take(room: number): Promise<void> {
    this.#mayHaveJobs = false;
    const ids = await this.#jobs.take(room);
    this.#mayHaveJobs ||= ids.length === room;
    for (const id of ids) {
      if (this.#active.has(id)) this.#askedAgain.add(id);
      else this.#active.set(id, this.#drive(id));
    }
  }

  async #drive(id: string): Promise<void> {
    try {
      let isOwed = true;
      while (isOwed && !this.#signal.aborted) isOwed = (await this.#jobs.step(id)) || this.#askedAgain.delete(id);
      if (isOwed) await this.#jobs.add(id);
    } catch (error) {
      // The run is still open, so the sweep will bring it back. After a conflict, another worker has it already.
      if (!hasCode(error, "conflict")) console.error(error);
    }
    this.#active.delete(id);
    this.#askedAgain.delete(id);
    this.#wake?.();
  }
}
