import type { Entry } from "../core/log/entry.js";
import type { AgentError } from "../core/values/errors.js";
import { infoOf } from "../core/values/errors.js";
import type { AgentEvent } from "../core/values/events.js";
import { sleep } from "../runtime/time.js";
import { type Client, isPassing } from "./client.js";
import { Narrator } from "./narrator.js";
import type { Frame, LogFrame, Position, RunRecord } from "./protocol.js";

const LONGEST_RETRY_MS = 5000;
/** About 15 seconds' worth. */
const FIRST_TRIES = 9;
/** Over HTTP/1.1 a site gets six connections, so a hidden tab with nothing running keeps none, and looks this often. */
const RESTING_MS = 10_000;
/** A run that nobody has been working on for this long is reported to the server. */
const WAKE_MS = 10_000;

/** A copy of one session's log. While anyone listens, it follows the server's feed, and reconnects from its position. */
export class Mirror {
  entries: Entry[] = [];
  narrator: Narrator;
  /** One for each run that this tab is following. */
  readonly #followers = new Set<(error: AgentError) => void>();
  /** Ends the wait before the next connection. */
  #pause?: AbortController;
  /** The app's own code runs the session on the server, with no record. */
  #isHeld = false;
  #listeners = 0;
  #feed?: { readonly caughtUp: Promise<void>; stop(): void };
  #wokenAt = Number.NEGATIVE_INFINITY;
  readonly #id: string;
  readonly #client: Client;
  readonly #tell: (event: AgentEvent) => void;

  constructor(id: string, client: Client, tell: (event: AgentEvent) => void) {
    this.#id = id;
    this.#client = client;
    this.#tell = tell;
    this.narrator = new Narrator(id);
  }

  get run(): RunRecord | undefined {
    return this.narrator.run;
  }

  get isRunning(): boolean {
    return !!this.run || this.#isHeld;
  }

  /** Resolves once the copy is as fresh as it can be. */
  sync(): Promise<void> {
    return this.#feed?.caughtUp ?? this.pull();
  }

  async pull(): Promise<void> {
    const frame = await this.#client.insist<LogFrame>("entries", { id: this.#id, ...this.#position });
    // The feed may have brought more meanwhile, and then this is no shorter log.
    if (frame.from || frame.entries.length >= this.entries.length || !this.#feed) this.#take(frame, !!this.#feed);
  }

  /** Returns a function that stops listening. */
  listen(): () => void {
    if (!this.#listeners++) this.#feed = this.#follow();
    return () => {
      if (--this.#listeners) return;
      this.#feed?.stop();
      this.#feed = undefined;
      this.#isHeld = false;
    };
  }

  /** Keeps the feed open even in a hidden tab. `onRefusal` hears of an answer that no retry will mend, such as a 401. */
  keepLive(onRefusal: (error: AgentError) => void): () => void {
    this.#followers.add(onRefusal);
    this.#pause?.abort();
    return () => this.#followers.delete(onRefusal);
  }

  get #mayRest(): boolean {
    return !!globalThis.document?.hidden && !this.isRunning && !this.#followers.size;
  }

  /** Tells of an event that happened in this tab. */
  tell(event: AgentEvent): void {
    this.#tell(event);
  }

  get #position(): Position {
    return { length: this.entries.length, at: this.entries.at(-1)?.at };
  }

  #follow(): { caughtUp: Promise<void>; stop(): void } {
    const stopping = new AbortController();
    let connection: AbortController | undefined;
    let isCaughtUp = false;
    let failures = 0;
    let settle: { resolve(): void; reject(error: unknown): void };
    const waiting = (): Promise<void> => {
      const promise = new Promise<void>((resolve, reject) => {
        settle = { resolve, reject };
      });
      promise.catch(() => {});
      return promise;
    };
    const wake = (): void => this.#pause?.abort();
    globalThis.document?.addEventListener("visibilitychange", wake, { signal: stopping.signal });
    const feed = {
      caughtUp: waiting(),
      stop(): void {
        settle.resolve();
        stopping.abort();
        connection?.abort();
        wake();
      },
    };

    const onFrame = (frame: Frame): void => {
      failures = 0;
      // What happened before anyone listened is history, and not news.
      if ("entries" in frame) this.#take(frame, isCaughtUp);
      else if ("draft" in frame) this.narrator.fromDraft(frame.draft).forEach(this.#tell);
      else this.narrator.fromLive(frame.event).forEach(this.#tell);
      isCaughtUp = true;
      settle.resolve();
      if (this.#mayRest) connection?.abort();
    };
    const onFailure = (error: AgentError): void => {
      if (stopping.signal.aborted) return;
      if (!isCaughtUp && (!isPassing(error) || failures >= FIRST_TRIES)) {
        settle.reject(error);
        feed.caughtUp = waiting();
      }
      if (isPassing(error)) return;
      for (const listener of this.#followers) listener(error);
      if (!failures) this.#tell({ type: "error", error: infoOf(error) });
    };
    const keepUp = async (): Promise<void> => {
      while (!stopping.signal.aborted) {
        connection = new AbortController();
        this.narrator.interrupt();
        await this.#client.follow(this.#id, this.#position, onFrame, connection).catch(onFailure);
        // Spread out, so that a server's clients do not all come back at once.
        const delay = Math.min(100 * 2 ** failures++, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2);
        this.#pause = new AbortController();
        if (!stopping.signal.aborted)
          await sleep(this.#mayRest ? RESTING_MS : delay, this.#pause.signal).catch(() => {});
      }
    };
    void keepUp();
    return feed;
  }

  #take({ from, entries, isLocked }: LogFrame, isNews: boolean): void {
    const known = this.entries;
    const isAnotherLog = !from && known.length > 0 && entries[0]?.at !== known[0]?.at;
    if (isAnotherLog) [this.entries, this.narrator] = [[], new Narrator(this.#id)];
    if (from > this.entries.length) return;
    const fresh = entries.slice(this.entries.length - from);
    const wasRunning = this.isRunning;
    const events = fresh.flatMap((entry) => {
      this.entries.push(entry);
      return this.narrator.fromEntry(entry);
    });
    const ended = events.some(({ type }) => type === "run_end");
    this.#isHeld = !this.run && (isLocked ?? (this.#isHeld && !ended));

    if (fresh.length || isAnotherLog || wasRunning !== this.isRunning) this.#tell({ type: "change" });
    if (isNews && !isAnotherLog) events.forEach(this.#tell);
    if (isLocked === false && (!fresh.length || !isNews)) this.#wakeIfOwed();
  }

  #wakeIfOwed(): void {
    const { run } = this;
    if (!run || (run.waitsForTab && !run.isStopped) || performance.now() - this.#wokenAt < WAKE_MS) return;
    this.#wokenAt = performance.now();
    this.#client.ask("wake", { id: this.#id }, {}).catch(() => {}); // It is asked again.
  }
}
