import { newId } from "../../runtime/ids.js";
import { serial, spawn } from "../../runtime/tasks.js";
import type { Store } from "../log/store.js";
import type { AgentEvent } from "../values/events.js";

type Listener = (event: AgentEvent) => unknown;

/** A tab that dies says nothing, so a run elsewhere is checked on this often. */
const POLL_MS = 500;

/** A session's subscribers, and its link to the other holders of that session. It holds nothing open while unheard. */
export class Audience {
  readonly #listeners = new Set<Listener>();
  readonly #sender = newId();
  readonly #sessionId: string;
  readonly #store: Store;
  readonly #refresh: () => Promise<void>;
  #unwatch?: () => void;
  #poll?: ReturnType<typeof setTimeout>;

  constructor(sessionId: string, store: Store, refresh: () => Promise<void>) {
    this.#sessionId = sessionId;
    this.#store = store;
    this.#refresh = refresh;
  }

  subscribe(listener: Listener): () => void {
    if (!this.#listeners.size) this.#watch();
    const own: Listener = (event) => listener(event); // So that one function can subscribe twice.
    this.#listeners.add(own);
    return () => {
      if (!this.#listeners.delete(own) || this.#listeners.size) return;
      this.#unwatch?.();
      clearTimeout(this.#poll);
    };
  }

  /** Tells the subscribers here. */
  tell(event: AgentEvent): void {
    for (const listener of this.#listeners) spawn(() => listener(event));
  }

  /** Tells the subscribers here and elsewhere. */
  publish(event: AgentEvent): void {
    this.tell(event);
    spawn(() => this.#store.notify?.({ sessionId: this.#sessionId, sender: this.#sender, event }));
  }

  refreshSoon(): void {
    clearTimeout(this.#poll);
    if (this.#listeners.size) this.#poll = setTimeout(() => spawn(this.#refresh), POLL_MS);
  }

  #watch(): void {
    // In turn, so that by the time an event is told, the session holds what it speaks of.
    const inTurn = serial();
    this.#unwatch = this.#store.watch?.(({ sessionId, sender, event }) => {
      if (sessionId !== this.#sessionId || sender === this.#sender) return;
      spawn(() => inTurn(async () => (event.type === "change" ? this.#refresh() : this.tell(event))));
    });
    spawn(() => inTurn(this.#refresh));
  }
}
