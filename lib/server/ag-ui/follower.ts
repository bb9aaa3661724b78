import type { Store } from "../../core/log/store.js";
import { AgentError } from "../../core/values/errors.js";
import type { AgentEvent } from "../../core/values/events.js";
import { EventFramer } from "../../engines/http/transport/sse.js";
import { Narrator } from "../../remote/narrator.js";
import type { Frame, LogFrame, Position } from "../../remote/protocol.js";
import { spawn } from "../../runtime/tasks.js";
import { sleep } from "../../runtime/time.js";
import type { Drafts } from "../drafts.js";
import { feed, readFrom } from "../feed.js";
import type { Runs } from "../runs.js";
import { shownId } from "../users.js";
import { Thread } from "./thread.js";

export interface Listener {
  /** For a reply, its last deltas come before the thread has it, and all else after. */
  hear(event: AgentEvent): void;
  /** The feed is alive, and has no news. */
  onQuiet(): void;
}

/** The pauses before a feed is opened again. When they are used up, the store is taken to be down. */
const RETRIES_MS = [10, 400, 1500, 5000];
/** A run that nobody is working on is woken at most this often. */
const WAKE_MS = 10_000;

/** Keeps a thread up to date from the feed that `serve` gives its clients, so a run can be followed from any process. */
export class Follower {
  /** The store's id for the session. */
  readonly id: string;
  readonly thread: Thread;
  readonly #narrator: Narrator;
  readonly #store: Store;
  readonly #drafts: Drafts;
  readonly #runs: Pick<Runs<unknown>, "wake">;
  #position: Position = { length: 0 };
  #listener?: Listener;
  #failure?: unknown;
  #onChange?: () => void;
  #wokenAt = 0;

  constructor(store: Store, drafts: Drafts, runs: Pick<Runs<unknown>, "wake">, id: string) {
    this.id = id;
    this.thread = new Thread(shownId(id));
    this.#narrator = new Narrator(shownId(id));
    this.#store = store;
    this.#drafts = drafts;
    this.#runs = runs;
  }

  async load(): Promise<void> {
    this.#takeLog(await readFrom(this.#store, this.id, this.#position));
  }

  start(listener: Listener, stop: AbortSignal): void {
    this.#listener = listener;
    this.#keepUp(stop).catch((error: unknown) => {
      this.#failure = error;
      this.#onChange?.();
    });
  }

  /** Resolves once the thread has all that the log has now, and is at rest. Rejects if the following stops first. */
  async rest(): Promise<void> {
    const { from, entries } = await readFrom(this.#store, this.id, this.#position);
    while (this.#position.length < from + entries.length || !this.thread.isAtRest) {
      if (this.#failure) throw this.#failure;
      await new Promise<void>((resolve) => {
        this.#onChange = resolve;
      });
    }
  }

  async #keepUp(stop: AbortSignal): Promise<never> {
    for (let failures = 0; ; failures++) {
      stop.throwIfAborted();
      const decoder = new TextDecoder();
      const framer = new EventFramer((data) => this.#take(JSON.parse(data)));
      const body = feed(this.#store, this.#drafts, this.id, this.#position, stop).body as ReadableStream<Uint8Array>;
      const reader = body.getReader();
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        failures = 0;
        framer.feed(decoder.decode(next.value, { stream: true }));
      }
      this.#narrator.interrupt();
      const delay = RETRIES_MS[failures];
      if (!delay) throw new AgentError("storage", "The session's log could not be read.");
      await sleep(delay, stop);
    }
  }

  #take(frame: Frame): void {
    if ("event" in frame) this.#tell(this.#narrator.fromLive(frame.event));
    else if ("draft" in frame) this.#tell(this.#narrator.fromDraft(frame.draft));
    else this.#takeLog(frame);
  }

  #takeLog({ from, entries, isLocked }: LogFrame): void {
    if (from !== this.#position.length) throw new AgentError("not_found", "The thread was deleted.");
    for (const entry of entries) {
      const events = this.#narrator.fromEntry(entry);
      const messageAt = events.findIndex(({ type }) => type === "message");
      this.#tell(events.splice(0, Math.max(messageAt, 0)));
      this.thread.apply(entry);
      this.#position = { length: this.#position.length + 1, at: entry.at };
      this.#tell(events);
    }
    this.#onChange?.();
    if (entries.length) return;
    this.#listener?.onQuiet();
    if (isLocked !== false || this.thread.isAtRest || Date.now() - this.#wokenAt < WAKE_MS) return;
    this.#wokenAt = Date.now();
    spawn(() => this.#runs.wake(this.id));
  }

  #tell(events: readonly AgentEvent[]): void {
    for (const event of events) this.#listener?.hear(event);
  }
}
