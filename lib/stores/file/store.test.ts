import fs from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { createAgent } from "tabagent";
import { fileStore } from "tabagent/node";
import { checkStore, scripted } from "tabagent/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { expectNoRepeatedEffect, scratchFolder, startWorker } from "../../../e2e/support/sessions/stores.ts";

const entry = (text) => ({ type: "context", text, at: 1 });
const add = (store, id, texts, length) => store.append(id, texts.map(entry), length, { id });
const filesIn = (dir) => fs.readdirSync(dir).filter((name) => name !== "locks");
const snapshot = (dir) => filesIn(dir).map((name) => [name, fs.readFileSync(join(dir, name), "latin1")]);

function setUp() {
  const dir = scratchFolder();
  const store = fileStore(dir);
  const pathOf = (id, extension) =>
    join(
      dir,
      filesIn(dir).find((name) => name.startsWith(`${id}-`) && name.endsWith(extension)),
    );
  return { dir, store, pathOf, agent: createAgent({ engine: scripted(() => "ok"), store }) };
}

test.each([
  ["a new folder", (dir) => join(dir, "new")],
  ["a path too long for a socket", (dir) => join(dir, "é long ".repeat(20), "x")],
  ["a file URL", (dir) => pathToFileURL(dir)],
])("it keeps the store contract in %s, and leaves nothing behind", async (_, place) => {
  const dir = place(scratchFolder());
  expect(await fileStore(dir).list()).toEqual([]);
  await checkStore(fileStore(dir));
  expect(fs.readdirSync(dir, { recursive: true })).toEqual(["locks"]);
});

test("the layout is as documented", async () => {
  const { dir, store } = setUp();
  await add(store, "My Trip", ["é", "b"], 0);
  expect(filesIn(dir).map((name) => [name, fs.readFileSync(join(dir, name), "utf8")])).toEqual([
    ["my_trip-0d50ffdbb26e417b96de58104a6a7e6c.json", '{"length":2,"bytes":75,"info":{"id":"My Trip"}}'],
    [
      "my_trip-0d50ffdbb26e417b96de58104a6a7e6c.jsonl",
      '{"type":"context","text":"é","at":1}\n{"type":"context","text":"b","at":1}\n',
    ],
  ]);
});

test("awkward ids get plain names that differ in more than case", async () => {
  const { dir, store } = setUp();
  const ids = ["a", "A", "..", "../x", "CON", "nul.txt", "locks", "__proto__", "x".repeat(5000), "é", "e\u0301"];
  for (const id of ids) await add(store, id, [id], 0);
  expect(new Set(filesIn(dir)).size).toBe(ids.length * 2);
  for (const name of filesIn(dir)) expect(name).toMatch(/^[a-z0-9_]{1,40}-[0-9a-f]{32}\.jsonl?$/);
  expect((await store.list()).map(({ id }) => id).sort()).toEqual(ids.sort());
});

test("any appends read back from any index, whatever a crash left past the head", async () => {
  const { store, pathOf } = setUp();
  const text = fc.tuple(fc.string({ unit: "binary" }), fc.nat(900)).map(([unit, times]) => unit.repeat(times));
  const steps = fc.array(fc.tuple(fc.array(text, { maxLength: 4 }), fc.uint8Array(), fc.nat()), { maxLength: 5 });
  const property = fc.asyncProperty(steps, async (steps) => {
    const all = [];
    await store.remove("s");
    for (const [texts, torn, index] of steps) {
      await add(store, "s", texts, all.length);
      all.push(...texts);
      fs.appendFileSync(pathOf("s", ".jsonl"), Buffer.concat([Buffer.from('{"type":"stop","at":1}\n'), torn]));
      const from = index % (all.length + 2);
      expect(await store.read("s", from)).toEqual(all.slice(from).map(entry));
    }
    expect(await store.read("s")).toEqual(all.map(entry));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("after kill -9 at any moment, each append is whole or absent, and none that resolved is lost", async () => {
  const { dir, store } = setUp();
  for (let round = 0; round < 10; round++) {
    const id = `s${round >> 1}`;
    const worker = await startWorker(dir);
    worker.call("appendForever", id, 300_000);
    await worker.nextEvent();
    await sleep(round * 3);
    await worker.kill();
    const entries = await store.read(id);
    expect(entries.length % 3).toBe(0);
    expect(entries.length).toBeGreaterThanOrEqual(worker.events.at(-1));
    expect(entries.every(({ at, text }, index) => at === index && text.length === 300_000)).toBe(true);
    expect(await store.list()).toContainEqual({ id, updatedAt: entries.length });
  }
});

test("a crash in the first append leaves no session, and its id free", async () => {
  const { store, pathOf } = setUp();
  await add(store, "s", ["never committed"], 0);
  fs.writeFileSync(pathOf("s", ".json"), '{"length":0,"bytes":0}');
  expect([await store.read("s"), await store.list()]).toEqual([[], []]);
  await add(store, "s", ["a"], 0);
  expect(await store.read("s")).toEqual([entry("a")]);
});

test("appending and catching up read only the end of a log, and listing reads none", async () => {
  const { store, pathOf } = setUp();
  await add(store, "s", Array(20_000).fill("x".repeat(100)), 0);
  const file = await open(pathOf("s", ".jsonl"));
  await file.close();
  const read = vi.spyOn(Object.getPrototypeOf(file), "read");
  onTestFinished(() => read.mockRestore());
  await add(store, "s", ["last"], 20_000);
  expect(await store.read("s", 19_999)).toHaveLength(2);
  const bytesRead = read.mock.calls.reduce((sum, [, , length]) => sum + length, 0);
  expect(bytesRead).toBeGreaterThan(100);
  expect(bytesRead).toBeLessThan(5000);
  fs.rmSync(pathOf("s", ".jsonl"));
  expect(await store.list()).toEqual([{ id: "s" }]);
});

const rewrite = (change) => (path) => fs.writeFileSync(path, change(fs.readFileSync(path, "latin1")), "latin1");

test.each([
  ["a log cut short", ".jsonl", rewrite((text) => text.slice(0, -5))],
  ["a log with a broken line", ".jsonl", rewrite((text) => text.replace("\n{", "\n?"))],
  ["a log with bytes that are not UTF-8", ".jsonl", rewrite((text) => text.replace('"hi"', '"h\xff"'))],
  ["a log with two lines joined", ".jsonl", rewrite((text) => text.replace("\n", " "))],
  ["a missing log", ".jsonl", fs.rmSync],
  ["a head of garbage", ".json", rewrite(() => "\0\0\0")],
  ["a head with a wrong length", ".json", rewrite((text) => text.replace(/"length":\d+/, '"length":0'))],
  ["a missing head", ".json", fs.rmSync],
])("%s is reported, left untouched, and hides no other session", async (_, extension, damage) => {
  const { dir, store, agent, pathOf } = setUp();
  for (const id of ["bad", "good"]) await (await agent.session(id)).chat("hi");
  damage(pathOf("bad", extension));
  fs.writeFileSync(join(dir, "notes.json"), "{}");
  const before = snapshot(dir);
  await expect(agent.session("bad")).rejects.toMatchObject({ code: "damaged" });
  await expect(add(store, "bad", ["over it"], 0)).rejects.toThrow(/damaged|changed elsewhere/);
  expect((await store.list()).map(({ id }) => id)).toContain("good");
  expect((await agent.session("good")).messages).toHaveLength(2);
  expect(snapshot(dir)).toEqual(before);
  await store.remove("bad");
  expect(filesIn(dir)).toHaveLength(3);
});

test("a reader never takes a session that is being made or deleted for a damaged one", async () => {
  const { store } = setUp();
  let isWriting = true;
  const lengths = new Set();
  const reading = (async () => {
    while (isWriting) lengths.add((await store.read("s")).length);
  })();
  for (let round = 0; round < 40; round++) {
    await add(store, "s", ["a", "b".repeat(round)], 0);
    await store.remove("s");
  }
  isWriting = false;
  await reading;
  expect([0, 2]).toEqual(expect.arrayContaining([...lengths]));
});

test.skipIf(process.platform === "win32")("a lock holds while its process lives, even stopped", async () => {
  const { dir, store } = setUp();
  const worker = await startWorker(dir);
  expect(await worker.call("lock", "s")).toBe(true);
  worker.child.kill("SIGSTOP");
  expect([await store.isLocked("s"), await store.lock("s")]).toEqual([true, undefined]);
  await worker.kill();
  expect(await store.isLocked("s")).toBe(false);
  await (await store.lock("s"))();
  expect(fs.readdirSync(join(dir, "locks"))).toEqual([]);
});

test("of many processes that take over a dead one's locks, one gets each", async () => {
  const { dir } = setUp();
  const [dead, ...heirs] = await Promise.all([1, 2, 3, 4].map(() => startWorker(dir)));
  const ids = Array.from({ length: 40 }, (_, index) => `s${index}`);
  for (const id of ids) await dead.call("lock", id);
  await dead.kill();
  for (const id of ids) {
    expect((await Promise.all(heirs.map((heir) => heir.call("lock", id)))).sort()).toEqual([false, false, true]);
  }
});

test("processes that contend are never inside a lock together, and lose no write", async () => {
  const { dir, agent } = setUp();
  const workers = await Promise.all([1, 2, 3].map(() => startWorker(dir)));
  await Promise.all(workers.map((worker) => worker.call("contend", "s", join(dir, "inside"), 40)));
  await Promise.all(workers.map((worker) => worker.call("count", "s", 20)));
  expect((await agent.session("s")).getState("count")).toBe(60);
});

test("two workers race and one is killed, and no side effect happens twice", async () => {
  const { dir, store } = setUp();
  await expectNoRepeatedEffect(store, dir);
});

test("a place that cannot hold a store is a clear error", async () => {
  const file = join(scratchFolder(), "file");
  fs.writeFileSync(file, "");
  await expect(add(fileStore(file), "s", ["a"], 0)).rejects.toMatchObject({
    code: "storage",
    message: expect.stringContaining("writable folder"),
  });
  expect(() => fileStore()).toThrow(/needs a folder/);
});
