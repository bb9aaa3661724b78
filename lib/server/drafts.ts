import type { Store } from "../core/log/store.js";
import { merge } from "../core/scope/event-queue.js";
import type { AgentEvent } from "../core/values/events.js";

type Listener = (event: AgentEvent) => void;

/** Hears every session of a store, and keeps what each reply in progress has shown, for a client that joins late. */
export class Drafts {
  readonly #drafts = new Map<string, AgentEvent[]>();
  readonly #listeners = new Map<string, Set<Listener>>();
  readonly #store: Store;
  #isWatching = false;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Not at once, since a platform may forbid a connection until there is a request. */
  start(): void {
    if (!this.#isWatching) this.#store.watch?.(({ sessionId, event }) => this.#hear(sessionId, event));
    this.#isWatching = true;
  }

  /** The step's start, and its deltas so far. */
  of(id: string): readonly AgentEvent[] {
    return [...(this.#drafts.get(id) ?? [])];
  }

  listen(id: string, listener: Listener): () => void {
    const listeners = this.#listeners.get(id) ?? new Set();
    this.#listeners.set(id, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && !listeners.size) this.#listeners.delete(id);
    };
  }

  #hear(id: string, event: AgentEvent): void {
    const draft = this.#drafts.get(id);
    if (event.type === "step_start") this.#drafts.set(id, [event]);
    else if (event.type === "step_end" || event.type === "run_end") this.#drafts.delete(id);
    else if (draft && event.type === "retry" && !event.callId) draft.length = 1;
    else if (draft && event.type.endsWith("_delta")) {
      const merged = merge(draft.at(-1) as AgentEvent, event);
      draft.splice(merged ? -1 : draft.length, 1, merged ?? event);
    }
    for (const listener of this.#listeners.get(id) ?? []) listener(event);
  }
}
