import type { SessionInfo, SessionStatus } from "../core/log/entry.js";
import { type Store, storeFailed } from "../core/log/store.js";
import { hasCode } from "../core/values/errors.js";
import { replay } from "./logs.js";

/** What a log said when it was last read. It has no status if it does not open. */
interface Finding {
  readonly updatedAt: number;
  readonly length: number;
  readonly status?: SessionStatus;
}

/** By session id. It spares a second read where the status cannot be stored. */
const findingsByStore = new WeakMap<Store, Map<string, Finding>>();

/** A store's sessions, in any order, each with its status. */
export async function listWithStatus(store: Store): Promise<SessionInfo[]> {
  const sessions = await fillIn(store, await list(store));
  return Promise.all(
    sessions.map(async (info) =>
      info.status === "unfinished" && (await isRunning(store, info.id)) ? { ...info, status: "running" } : info,
    ),
  );
}

async function list(store: Store): Promise<SessionInfo[]> {
  return (await store.list().catch(storeFailed)).filter((info) => typeof info?.id === "string");
}

const isRunning = async (store: Store, id: string): Promise<boolean> =>
  !!(await store.isLocked?.(id).catch(() => false));

/** An older version stored no status. Such a session's is read from its log, and stored beside it if that can be done. */
async function fillIn(store: Store, listed: SessionInfo[]): Promise<SessionInfo[]> {
  const known = findingsByStore.get(store) ?? new Map<string, Finding>();
  findingsByStore.set(store, known);
  const fresh = new Map<string, Finding>();
  for (const { id, status, updatedAt } of listed) {
    if (status || known.get(id)?.updatedAt === updatedAt) continue;
    // Otherwise the next write could have the same time, and the finding would seem to hold still.
    const isAtRest = Date.now() !== updatedAt && !(await isRunning(store, id));
    const finding = await examine(store, id, updatedAt);
    if (finding) fresh.set(id, finding);
    if (finding && isAtRest) known.set(id, finding);
  }

  // Listed again after the reads: if a log still has the length that was read, this is its info, with any new title.
  const canStore = store.takesEmptyAppend && [...fresh.values()].some(({ status }) => status);
  const sessions: SessionInfo[] = [];
  for (const stored of canStore ? await list(store) : listed) {
    const finding = fresh.get(stored.id);
    const status = !stored.status && (finding ?? known.get(stored.id))?.status;
    const info = status ? { ...stored, status } : stored;
    // A store that is full or read-only still lists.
    if (canStore && finding && status) await store.append(info.id, [], finding.length, info).catch(() => {});
    sessions.push(info);
  }
  return sessions;
}

/** Resolves to `undefined` if the next try may do better. */
async function examine(store: Store, id: string, updatedAt: number): Promise<Finding | undefined> {
  try {
    const entries = await store.read(id);
    return entries.length
      ? { updatedAt, length: entries.length, status: replay(store, id, entries).info.status }
      : undefined;
  } catch (error) {
    return hasCode(error, "damaged") || hasCode(error, "newer_format") ? { updatedAt, length: 0 } : undefined;
  }
}
