// Finds the runs that are owed work and have nobody on them, from the store alone. So no job has to outlive a crash.
import type { SessionInfo } from "../core/log/entry.js";
import type { Store } from "../core/log/store.js";
import { hasCode } from "../core/values/errors.js";
import { sleep } from "../runtime/time.js";

/** A run may lack only its first entry or its last, and then its session looks at rest. Those are checked this far back. */
const RECENT_MS = 60 * 60_000;
/** Listing a large store takes no more than about this share of the time. */
const LISTING_SHARE = 0.05;
const AT_ONCE = 20;

interface Duties {
  isOwed(sessionId: string): Promise<boolean>;
  add(sessionId: string): Promise<unknown>;
}

/** Resolves once the signal has aborted. */
export async function sweep(store: Store, duties: Duties, everyMs: number, signal: AbortSignal): Promise<void> {
  /** What each log said, so that it is read once until it is next written. */
  let verdicts = new Map<string, { readonly updatedAt: number; readonly isOwed: boolean }>();

  async function check({ id, updatedAt }: SessionInfo, earlier: typeof verdicts): Promise<void> {
    const known = earlier.get(id)?.updatedAt === updatedAt ? earlier.get(id) : undefined;
    if (known) verdicts.set(id, known);
    if (known?.isOwed === false || (await store.isLocked?.(id))) return;
    const isOwed = known?.isOwed ?? (await duties.isOwed(id).catch(unlessDamaged));
    verdicts.set(id, { updatedAt, isOwed });
    if (isOwed) await duties.add(id);
  }

  /** Resolves to how long the list took. */
  async function pass(): Promise<number> {
    const now = Date.now();
    const all = await store.list();
    const listingMs = Date.now() - now;
    const suspects = all.filter(
      ({ status, updatedAt }) => now - updatedAt >= everyMs && (status === "unfinished" || now - updatedAt < RECENT_MS),
    );
    const earlier = verdicts;
    verdicts = new Map();
    for (let from = 0; from < suspects.length && !signal.aborted; from += AT_ONCE) {
      // One that fails is tried at the next pass, and hides no other.
      await Promise.allSettled(suspects.slice(from, from + AT_ONCE).map((info) => check(info, earlier)));
    }
    return listingMs;
  }

  while (!signal.aborted) {
    const listingMs = await pass().catch((error: unknown) => void console.error(error));
    await sleep(Math.max(everyMs, (listingMs ?? 0) / LISTING_SHARE), signal).catch(() => {});
  }
}

function unlessDamaged(error: unknown): false {
  if (hasCode(error, "damaged")) return false;
  throw error;
}
