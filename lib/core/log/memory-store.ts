import { localChannel } from "../../runtime/channel.js";
import { localLocks } from "../../runtime/locks.js";
import type { Entry, SessionInfo } from "./entry.js";
import { conflict, type Notice, type Store } from "./store.js";

/** Keeps sessions for as long as the store itself is kept. */
export function memoryStore(): Store {
  const sessions = new Map<string, { log: Entry[]; info: SessionInfo }>();
  return {
    ...localLocks(),
    ...localChannel<Notice>(),
    takesEmptyAppend: true,
    async append(id, entries, expectedLength, info) {
      const log = sessions.get(id)?.log ?? [];
      if (log.length !== expectedLength) throw conflict(id);
      for (const entry of entries) log.push(entry);
      sessions.set(id, { log, info });
    },
    read: async (id, from) => sessions.get(id)?.log.slice(from) ?? [],
    list: async () => Array.from(sessions.values(), ({ info }) => info),
    remove: async (id) => void sessions.delete(id),
  };
}
