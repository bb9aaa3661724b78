import type { Entry } from "../core/log/entry.js";
import { Log } from "../core/log/log.js";
import { type Store, storeFailed } from "../core/log/store.js";
import { AgentError } from "../core/values/errors.js";

/** A session's entries, unchecked. Rejects if there is no such session. */
export async function readLog(store: Store, id: string): Promise<readonly Entry[]> {
  const entries = await store.read(id).catch(storeFailed);
  if (!entries.length) throw new AgentError("not_found", `There is no session "${id}".`);
  return entries;
}

/** What `entries` add up to. Throws if they are not a sound log. */
export function replay(store: Store, id: string, entries: readonly Entry[]): Log {
  const log = new Log(id, store, () => {});
  log.take(entries);
  return log;
}

/** Stores a whole log under a new id, once it is known to open. */
export async function storeLog(store: Store, id: string, entries: readonly Entry[]): Promise<void> {
  await store.append(id, entries, 0, replay(store, id, entries).info).catch(storeFailed);
  announce(store, id);
}

/** Tells the holders of a session, and any list, of a change made past them. */
export function announce(store: Store, sessionId: string): void {
  store.notify?.({ sessionId, sender: "", event: { type: "change" } });
}
