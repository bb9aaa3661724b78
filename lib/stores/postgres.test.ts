import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { postgresStore } from "tabagent/postgres";
import { checkStore } from "tabagent/testing";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { agentOn, expectRunsToOverlap } from "../../e2e/support/sessions/stores.ts";

const entry = (text) => ({ type: "context", text, at: 1 });

describe("on PGlite", () => {
  let db;
  beforeAll(async () => {
    db = await PGlite.create();
  }, 120_000);
  afterAll(() => db.close());

  test("it keeps the store contract", async () => {
    await checkStore(postgresStore(db));
    expect((await db.query("select * from tabagent_entries")).rows).toEqual([]);
  });

  test("many sessions run at once", () => expectRunsToOverlap([postgresStore(db), postgresStore(db)], 8));

  test("a list's prefix is only data, and filters in the database", async () => {
    const store = postgresStore(db);
    const ids = ["a%/1", "ab/1", 'a"\\/1', "a😀"];
    for (const id of ids) await store.append(id, [entry("a")], 0, { id });
    const listed = async (prefix) => (await store.list(prefix)).map(({ id }) => id);
    expect([await listed("a%"), await listed("a_"), await listed('a"\\')]).toEqual([["a%/1"], [], [ids[2]]]);
    expect(await listed("a\ud83d")).toContain("a😀");
    for (const id of ids) await store.remove(id);
  });

  test("the layout is as documented, and an id is only data", async () => {
    const id = `'"; drop table tabagent_entries; --`;
    const stored = id.replace('"', '\\"');
    await postgresStore(db).append(id, [entry("a"), entry("b")], 0, { title: "t" });
    const rows = async (query) => (await db.query(query, [stored])).rows;
    expect(await rows("select * from tabagent_sessions where id = $1")).toEqual([
      { id: stored, length: 2, info: '{"title":"t"}' },
    ]);
    expect(await rows("select * from tabagent_entries where session_id = $1 and position = 1")).toEqual([
      { session_id: stored, position: 1, entry: '{"type":"context","text":"b","at":1}' },
    ]);
  });

  test.each([
    "delete from tabagent_entries where session_id = 'bad' and position = 1",
    "delete from tabagent_entries where session_id = 'bad' and position > 2",
    "delete from tabagent_entries where session_id = 'bad'",
    "update tabagent_entries set entry = '{' where session_id = 'bad' and position = 2",
  ])("damage is reported, and hides no other session: %s", async (damage) => {
    const agent = agentOn(postgresStore(db));
    for (const id of ["bad", "good"]) {
      await agent.store.remove(id);
      await (await agent.session(id)).chat("Go");
    }
    await db.exec(`${damage}; update tabagent_sessions set info = '?' where id = 'bad'`);
    await expect(agent.session("bad")).rejects.toMatchObject({ code: "damaged" });
    expect((await agent.store.list()).map(({ id }) => id)).toContain("good");
    expect((await agent.session("good")).messages).toHaveLength(4);
  });

  test("a write whose answer is lost is not stored twice", async () => {
    let isArmed = false;
    const query = async (text, values) => {
      const result = await db.query(text, values);
      if (!isArmed || !text.includes("insert into tabagent_entries")) return result;
      isArmed = false;
      throw new Error("Connection terminated unexpectedly");
    };
    const session = await agentOn(postgresStore({ query })).session();
    isArmed = true;
    await expect(session.setState("n", (n = 0) => n + 1)).rejects.toMatchObject({ code: "storage" });
    await session.refresh();
    expect(session.getState("n")).toBe(1);
  });

  test("a database that is down is a clear error, and is used once it is up", async () => {
    let isUp = false;
    const store = postgresStore({ query: (...args) => (isUp ? db.query(...args) : Promise.reject(new Error("down"))) });
    await expect(store.read("s")).rejects.toMatchObject({ code: "storage", message: expect.stringContaining("down") });
    isUp = true;
    expect(await store.read("s")).toEqual([]);
  });
});

test("after a restart, a lock is asked for ever less often until it is back, and no more once it is released", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  let [isUp, taken, refused, drop] = [true, 0, 0];
  const query = async (text) => {
    if (text.includes("pg_try_advisory_lock")) taken++;
    return { rows: [{ key: "1" }] };
  };
  const on = (_, listener) => {
    drop = listener;
  };
  const connect = async () => (isUp ? { query, on, release() {} } : Promise.reject(new Error(`Refusal ${++refused}`)));
  const unlock = await postgresStore({ query, connect }).lock("a");
  const goDown = () => {
    isUp = false;
    drop();
    return vi.advanceTimersByTimeAsync(60_000);
  };

  await goDown();
  expect(refused).toBeLessThan(70);
  isUp = true;
  await vi.runAllTimersAsync();
  expect(taken).toBe(2);

  await goDown();
  await unlock();
  isUp = true;
  await vi.runAllTimersAsync();
  expect(taken).toBe(2);
});

test("what is not a pool is a clear error", () => {
  for (const wrong of [undefined, "postgres://", new pg.Client()]) expect(() => postgresStore(wrong)).toThrow(/a pool/);
});
