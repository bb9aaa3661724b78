import type { Entry, SessionInfo } from "../core/log/entry.js";
import type { Store } from "../core/log/store.js";
import { hasCode, messageOf } from "../core/values/errors.js";
import { isObject } from "../core/values/json.js";
import { newId } from "../runtime/ids.js";

const entry = (text: string): Entry => ({ type: "context", text, at: 1 });
const infoOf = (id: string, title = ""): SessionInfo => ({
  id,
  title,
  tags: ["a"],
  bookmarked: false,
  createdAt: 1,
  updatedAt: 2,
});
const add = (store: Store, id: string, texts: readonly string[], expectedLength: number): Promise<void> =>
  store.append(id, texts.map(entry), expectedLength, infoOf(id, texts.at(-1)));
const listed = async (store: Store, id: string): Promise<SessionInfo[]> =>
  (await store.list()).filter((info) => info.id === id);
const outcomeOf = (append: Promise<void>): Promise<string> =>
  append.then(
    () => "stored",
    (error: unknown) => (hasCode(error, "conflict") ? "conflict" : messageOf(error)),
  );

/** Each rule gets two unused ids, the first a prefix of the second. */
const RULES: Record<string, (store: Store, id: string, other: string) => Promise<void>> = {
  async "a missing session reads as empty"(store, id) {
    same(await store.read(id), []);
    await store.remove(id);
  },
  async "entries read back in order, from any index"(store, id) {
    const texts = Array.from({ length: 120 }, (_, index) => `${index}`);
    await add(store, id, texts.slice(0, 1), 0);
    await add(store, id, texts.slice(1), 1);
    for (const from of [undefined, 9, 119, 120, 500]) same(await store.read(id, from), texts.slice(from).map(entry));
  },
  async "any text and any JSON survive"(store, id) {
    const text = "nul \0, half a pair \ud83d, 😀, '\"\\, \r\n\u2028";
    const value = JSON.parse('{"__proto__": {"a": [1.5e300, null, false]}, "": {}}');
    const entries: Entry[] = [entry(text), { type: "state", key: text, value, at: Date.now() }];
    await store.append(id, entries, 0, infoOf(id, text));
    same(await store.read(id), entries);
    same(await listed(store, id), [infoOf(id, text)]);
  },
  async "ids that look alike are different sessions"(store, id) {
    const endings = ["a", "A", "a ", "a.", "/a", "\\a", "%61", "\u00e9", "e\u0301", "\0", "\ud83d", "\ud83e"];
    const ids = [...endings, `${"long".repeat(100)}1`, `${"long".repeat(100)}2`].map((ending) => id + ending);
    try {
      for (const alike of ids) await add(store, alike, [alike], 0);
      for (const alike of ids) same(await store.read(alike), [entry(alike)]);
      same((await store.list()).filter((info) => ids.includes(info.id)).length, ids.length);
    } finally {
      for (const alike of ids) await store.remove(alike);
    }
  },
  async "an append at the wrong length is a conflict, and changes nothing"(store, id) {
    same(await outcomeOf(add(store, id, ["early"], 1)), "conflict");
    same(await listed(store, id), []);
    await add(store, id, ["a", "b"], 0);
    for (const length of [0, 1, 3]) same(await outcomeOf(add(store, id, ["stale"], length)), "conflict");
    same(await store.read(id), ["a", "b"].map(entry));
    same(await listed(store, id), [infoOf(id, "b")]);
  },
  async "an empty append, if the store says that it takes one, replaces only the info"(store, id) {
    if (!store.takesEmptyAppend) return;
    await add(store, id, ["a"], 0);
    const info: SessionInfo = { ...infoOf(id), status: "paused" };
    await store.append(id, [], 1, info);
    same(await outcomeOf(add(store, id, [], 2)), "conflict");
    same(await listed(store, id), [info]);
    await add(store, id, ["b"], 1);
    same(await store.read(id), ["a", "b"].map(entry));
  },
  async "of racing appends, exactly one lands"(store, id) {
    for (const length of [0, 2]) {
      const outcomes = await Promise.all(
        ["x", "y", "z"].map((text) => outcomeOf(add(store, id, [text, text], length))),
      );
      const winner = "xyz"[outcomes.indexOf("stored")] ?? "";
      same(outcomes.sort(), ["conflict", "conflict", "stored"]);
      same(await store.read(id, length), [winner, winner].map(entry));
    }
  },
  async "removing a session leaves the others, and frees its id"(store, id, other) {
    await add(store, id, ["a", "b"], 0);
    await add(store, other, ["c"], 0);
    await store.remove(id);
    same([await store.read(id), await listed(store, id)], [[], []]);
    same(await store.read(other), [entry("c")]);
    await add(store, id, ["d"], 0);
    same(await store.read(id), [entry("d")]);
  },
  async "a lock excludes others, for its session only, until it is released"(store, id, other) {
    const attempts = await Promise.all([store.lock(id), store.lock(id), store.lock(other)]);
    const whileHeld = await store.isLocked?.(id);
    for (const unlock of attempts) await unlock?.();
    same([attempts.slice(0, 2).filter(Boolean).length, !!attempts[2]], [1, true]);
    if (store.isLocked) same([whileHeld, await store.isLocked(id)], [true, false]);
    const again = await store.lock(id);
    await again?.();
    same(!!again, true);
  },
  async "a locked session can be written and removed, and stays locked"(store, id) {
    const unlock = await store.lock(id);
    try {
      await add(store, id, ["a"], 0);
      same(await store.read(id), [entry("a")]);
      await store.remove(id);
      const second = await store.lock(id);
      await second?.();
      same([!!unlock, !!second], [true, false]);
    } finally {
      await unlock?.();
    }
  },
};

/**
 * Tests a store against the contract, under any test runner. Rejects with the first rule that it breaks. It uses
 * sessions of its own, with awkward ids, and removes them.
 */
export async function checkStore(store: Store): Promise<void> {
  for (const [rule, check] of Object.entries(RULES)) {
    const id = `../Check é/${newId()}`;
    const other = `${id}.1`;
    try {
      await check(store, id, other);
    } catch (cause) {
      throw new Error(`The store breaks the rule "${rule}": ${messageOf(cause)}`, { cause });
    } finally {
      await store.remove(id);
      await store.remove(other);
    }
  }
}

function same(actual: unknown, expected: unknown): void {
  const [got, wanted] = [actual, expected].map((value) =>
    JSON.stringify(value, (_, item) => (isObject(item) ? Object.fromEntries(Object.entries(item).sort(byKey)) : item)),
  );
  if (got !== wanted) throw new Error(`expected ${wanted}, got ${got}`);
}

const byKey = ([a]: [string, unknown], [b]: [string, unknown]): number => (a < b ? -1 : 1);
