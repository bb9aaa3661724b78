import { postgresStore } from "tabagent/postgres";
import { checkStore } from "tabagent/testing";
import { describe, expect, test } from "vitest";
import { gate, results } from "../support/helpers.ts";
import { agentOn, expectNoRepeatedEffect, expectRunsToOverlap, startWorker } from "../support/sessions/stores.ts";
import { scratchSchema } from "./support/postgres.ts";

if (!process.env.DATABASE_URL)
  console.warn("Skipped: the tests on a PostgreSQL server, since DATABASE_URL is not set.");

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
