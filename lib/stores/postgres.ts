import type { Entry, SessionInfo } from "../core/log/entry.js";
import { conflict, damaged, type Notice, type Store } from "../core/log/store.js";
import { AgentError, messageOf } from "../core/values/errors.js";
import { isObject, parseJson } from "../core/values/json.js";
import type { Channel } from "../runtime/channel.js";
import { batched } from "./postgres-batch.js";
import { postgresChannel } from "./postgres-channel.js";
import { Connections, isDropped, type PostgresPool, type Query } from "./postgres-pool.js";
import * as sql from "./postgres-sql.js";

export type { PostgresPool };

/** What a transaction gets for losing a race, where the default isolation is above `read committed`. */
const SERIALIZATION_FAILURE = "40001";
/** After a restart of the server, several of a pool's connections may turn out to be dead. */
const MAX_ATTEMPTS = 5;
/** It would be escaped in a prefix, and not in the id that has the whole pair. */
const HALF_PAIR_AT_END = /[\ud800-\udbff]$/;

/** Stores on one pool share the connection that holds the locks. */
const connectionsOf = new WeakMap<PostgresPool, Connections>();
/** They share the one that listens, too. */
const channelOf = new WeakMap<PostgresPool, Channel<Notice>>();

/** Keeps sessions in PostgreSQL, for any number of workers. It makes its two tables on first use. */
export function postgresStore(pool: PostgresPool): Store {
  if (typeof pool?.query !== "function" || "connectionParameters" in pool) {
    throw new AgentError("invalid_config", "postgresStore needs a pool, such as new pg.Pool({ connectionString }).");
  }
  const connections = connectionsOf.get(pool) ?? new Connections(pool);
  connectionsOf.set(pool, connections);
  let ready: Promise<unknown> | undefined;

  /** Runs `work` once the tables exist, and again if its connection drops. */
  async function attempt<T>(work: (mayHaveRun: boolean) => Promise<T>): Promise<T> {
    for (let attempts = 1, mayHaveRun = false; ; attempts++) {
      try {
        ready ??= connections.query(sql.SET_UP);
        await ready;
        return await work(mayHaveRun);
      } catch (cause) {
        if (cause instanceof AgentError) throw cause;
        ready = undefined;
        mayHaveRun ||= isDropped(cause);
        const isPassing = isDropped(cause) || (cause as { code?: string }).code === SERIALIZATION_FAILURE;
        if (isPassing && attempts < MAX_ATTEMPTS) continue;
        throw new AgentError("storage", `PostgreSQL failed (${messageOf(cause)}). Check it, then resume.`, { cause });
      }
    }
  }

  async function lockKeyOf(id: string): Promise<string> {
    const [row] = await connections.query<{ key: string }>(sql.LOCK_KEY, [escapeId(id)]);
    return String(row?.key);
  }

  const query: Query = (text, values) => attempt(() => connections.query(text, values));
  // Only once, since a notice that is sent again could be heard twice.
  const queryOnce: Query = async (text, values) => {
    await attempt(async () => {});
    return connections.query(text, values);
  };
  const channel = channelOf.get(pool) ?? postgresChannel(pool, queryOnce);
  channelOf.set(pool, channel);
  // To read `pg_locks` the server copies every lock, which costs the same for one session as for many.
  const lockStateOf = batched((ids: string[]) => query<{ key: string; isLocked: boolean }>(sql.LOCK_STATES, [ids]));

  return {
    ...channel,
    takesEmptyAppend: true,

    async append(id, entries, expectedLength, info) {
      const lines = entries.map((entry) => JSON.stringify(entry)).join("\n");
      const values = [escapeId(id), expectedLength, expectedLength + entries.length, JSON.stringify(info), lines];
      await attempt(async (mayHaveRun) => {
        await connections.restoreLocks();
        if ((await connections.query(expectedLength ? sql.APPEND_NEXT : sql.APPEND_FIRST, values)).length) return;
        // The other writer may be our own first attempt. A conflict would have the caller store the entries again.
        if (!mayHaveRun) throw conflict(id);
        throw new AgentError("storage", `The connection dropped while session "${id}" was being saved. Resume it.`);
      });
    },

    read: (id, from = 0) =>
      attempt(async () => {
        type Row = { length: number; position: number | null; entry: string | null };
        const rows = await connections.query<Row>(sql.READ, [escapeId(id), from]);
        const entries: Entry[] = [];
        for (let position = from; position < (rows[0]?.length ?? 0); position++) {
          const row = rows[position - from];
          const entry = Number(row?.position) === position && parseJson(row?.entry ?? "");
          if (!isObject(entry)) throw damaged(id, position);
          entries.push(entry as Entry);
        }
        return entries;
      }),

    list: (prefix = "") =>
      attempt(async () => {
        const rows = await connections.query<{ info: string }>(sql.LIST, [
          escapeId(prefix.replace(HALF_PAIR_AT_END, "")),
        ]);
        return rows.map(({ info }) => parseJson(info) as SessionInfo).filter(isObject);
      }),

    remove: (id) => attempt(async () => void (await connections.query(sql.REMOVE, [escapeId(id)]))),

    lock: (id) => attempt(async () => connections.lock(await lockKeyOf(id))),

    async isLocked(id) {
      const { key, isLocked } = await lockStateOf(escapeId(id));
      return isLocked || connections.holds(key);
    },
  };
}

/** A text column cannot hold NUL or half a surrogate pair. An ordinary id stays as it is. */
const escapeId = (id: string): string => JSON.stringify(id).slice(1, -1);
