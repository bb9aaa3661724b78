import type { Notice } from "../core/log/store.js";
import type { Channel } from "../runtime/channel.js";
import { newId } from "../runtime/ids.js";
import { spawn } from "../runtime/tasks.js";
import { type ClientSource, Listener } from "./postgres-listener.js";
import { Outbox } from "./postgres-outbox.js";
import type { PostgresPool, Query } from "./postgres-pool.js";
import * as sql from "./postgres-sql.js";

/** A channel among all who use the same tables. Watchers here are told at once, whatever the state of the database. */
export function postgresChannel(pool: PostgresPool, query: Query): Channel<Notice> {
  const origin = newId();
  const watchers = new Set<(notice: Notice) => void>();
  const hear = (notice: Notice): void => {
    for (const watcher of watchers) spawn(() => watcher(notice));
  };
  const source = pool as Partial<ClientSource>;
  const send = async (payloads: readonly string[]): Promise<unknown> => source.ending || query(sql.NOTIFY, [payloads]);
  // A database with no `connect` is embedded, and has no other process to tell.
  const outbox = pool.connect && new Outbox(origin, send);
  const listener =
    source.Client && new Listener(source as ClientSource, query, origin, { hear, isWatching: () => watchers.size > 0 });

  return {
    notify(notice) {
      outbox?.add(notice);
      hear(notice);
    },
    watch(watcher) {
      watchers.add(watcher);
      void listener?.start();
      return () => watchers.delete(watcher);
    },
  };
}
