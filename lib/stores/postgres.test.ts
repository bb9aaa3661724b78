import { PGlite } from "@electric-sql/pglite";
import pg from "pg";
import { createAgent } from "tabagent";
import { postgresStore } from "tabagent/postgres";
import { checkStore, scripted } from "tabagent/testing";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { calls, gate, results, simple } from "../../e2e/support/helpers.ts";
import { expectNoRepeatedEffect, scratchSchema, startWorker } from "../../e2e/support/sessions/stores.ts";

const entry = (text) => ({ type: "context", text, at: 1 });
const agentOn = (store, run = () => "ok") => {
  const engine = scripted(({ messages }) => (messages.at(-1).role === "user" ? calls("work") : "done"));
  return createAgent({ engine, store, tools: [simple("work", run)] });
};

/** Runs that all hold their locks at the same moment. */
async function expectRunsToOverlap(stores, count) {
  const allStarted = gate();
  let started = 0;
  const work = async (_, { saveCheckpoint }) => {
    if (++started === count) allStarted.open();
    await allStarted;
    await saveCheckpoint(1);
  };
  const chats = Array.from({ length: count }, async (_, index) => {
    const session = await agentOn(stores[index % stores.length], work).session();
    return [await session.chat("Go"), results(session)[0].error];
  });
  expect(await Promise.all(chats)).toEqual(Array(count).fill(["done", undefined]));
}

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

if (!process.env.DATABASE_URL) console.warn("DATABASE_URL is not set: skipping the tests on a PostgreSQL server.");

describe.skipIf(!process.env.DATABASE_URL)("on a server", () => {
  test.each([1, 10])("it keeps the store contract on a pool of %i, and gives every connection back", async (max) => {
    const pool = (await scratchSchema()).pool({ max });
    await checkStore(postgresStore(pool));
    expect(pool.idleCount).toBe(pool.totalCount);
  });

  test("it keeps the contract where transactions are serializable", async () => {
    const pool = (await scratchSchema()).pool();
    pool.options.onConnect = (client) => client.query("set default_transaction_isolation = serializable");
    expect((await pool.query("show transaction_isolation")).rows).toEqual([{ transaction_isolation: "serializable" }]);
    await checkStore(postgresStore(pool));
  });

  test.each([1, 2])("30 sessions run at once on a pool of %i", async (max) => {
    const pool = (await scratchSchema()).pool({ max });
    await expectRunsToOverlap([postgresStore(pool), postgresStore(pool)], 30);
  });

  test("workers that start together all find the tables", async () => {
    const schema = await scratchSchema();
    const pools = Array.from({ length: 12 }, () => schema.pool({ max: 1 }));
    for (let round = 0; round < 5; round++) {
      await schema.admin.query("drop table if exists tabagent_entries, tabagent_sessions");
      expect((await Promise.all(pools.map((pool) => postgresStore(pool).list()))).flat()).toEqual([]);
    }
  });

  test("a lock holds across processes, in its own schema only, and ends with its process", async () => {
    const [schema, other] = [await scratchSchema(), await scratchSchema()];
    const store = postgresStore(schema.pool());
    const worker = await startWorker(schema.url);
    const ids = [..."abcdefghijklmnop"]; // Enough for keys of both signs.
    for (const id of ids) {
      expect(await worker.call("lock", id)).toBe(true);
      expect([await store.isLocked(id), await store.lock(id)]).toEqual([true, undefined]);
    }
    expect(await postgresStore(other.pool()).isLocked("a")).toBe(false);
    await worker.kill();
    await expect.poll(() => store.isLocked("a"), { timeout: 30_000 }).toBe(false);
    await (await store.lock("a"))();
  });

  test.each([1, 10])("on a pool of %i, a run outlives its connections and takes its lock back", async (max) => {
    const schema = await scratchSchema();
    const observer = postgresStore(schema.admin);
    let isLocked;
    const work = async (_, { saveCheckpoint }) => {
      await schema.dropConnections();
      await expect.poll(() => observer.isLocked("s"), { timeout: 10_000 }).toBe(true);
      await saveCheckpoint(1);
      isLocked = await observer.isLocked("s");
    };
    const session = await agentOn(postgresStore(schema.pool({ max })), work).session("s");
    expect([await session.chat("Go"), isLocked, await observer.isLocked("s")]).toEqual(["done", true, false]);
  });

  test("a run that was taken over while it was cut off fails, and repeats nothing", async () => {
    const schema = await scratchSchema();
    const pool = schema.pool();
    let network;
    const connect = async () => {
      await network;
      return pool.connect();
    };
    let effects = 0;
    const work = async () => {
      effects++;
      network = gate();
      await schema.dropConnections();
      await (await agentOn(postgresStore(schema.admin), work).session("s")).resume().result;
      network.open();
    };
    pool.on("error", () => {});
    const session = await agentOn(postgresStore({ query: pool.query.bind(pool), connect }), work).session("s");
    const { error } = await session.send("Go").result;
    expect([error.code, effects, results(session)[0].error]).toEqual(["conflict", 1, "outcome_unknown"]);
  });

  test("two workers race and one is killed, and no side effect happens twice", async () => {
    const schema = await scratchSchema();
    await expectNoRepeatedEffect(postgresStore(schema.pool()), schema.url);
  });
});
