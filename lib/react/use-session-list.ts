import { useEffect, useMemo, useSyncExternalStore } from "react";
import type { SessionInfo } from "../core/log/entry.js";
import type { Store } from "../core/log/store.js";
import { type ErrorInfo, infoOf, toAgentError } from "../core/values/errors.js";
import { listSessions } from "../sessions/list.js";
import { FrameStore } from "../sessions/watch/frame-store.js";

interface SessionList {
  /** The most recently active first. */
  readonly sessions: readonly SessionInfo[];
  readonly loading: boolean;
  readonly error: ErrorInfo | undefined;
}

/** A tab that dies says nothing, so a list with a running session is read again this often. */
const POLL_MS = 1000;

/** An agent's sessions, kept current as they change in any tab. */
export function useSessionList({ store }: { readonly store: Store }): SessionList {
  const view = useMemo(() => new ListView(store), [store]);
  useEffect(() => view.follow(), [view]);
  return useSyncExternalStore(view.frames.subscribe, view.frames.get, view.frames.getInitial);
}

class ListView {
  #list: SessionList = { sessions: [], loading: true, error: undefined };
  #reading = false;
  #stale = false;
  readonly #store: Store;
  readonly frames = new FrameStore(() => this.#list);

  constructor(store: Store) {
    this.#store = store;
  }

  follow(): () => void {
    this.#refresh();
    const unwatch = this.#store.watch?.(({ event }) => event.type === "change" && this.#refresh());
    const poll = setInterval(() => {
      if (this.#list.sessions.some(({ status }) => status === "running")) this.#refresh();
    }, POLL_MS);
    return () => {
      unwatch?.();
      clearInterval(poll);
    };
  }

  /** Changes that come during a read cost one more read between them. */
  async #refresh(): Promise<void> {
    this.#stale = true;
    if (this.#reading) return;
    this.#reading = true;
    while (this.#stale) {
      this.#stale = false;
      try {
        this.#list = { sessions: await listSessions({ store: this.#store }), loading: false, error: undefined };
      } catch (error) {
        this.#list = { ...this.#list, loading: false, error: infoOf(toAgentError(error)) };
      }
      this.frames.invalidate();
    }
    this.#reading = false;
  }
}
