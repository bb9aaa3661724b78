import { PGlite } from "@electric-sql/pglite";
import fc from "fast-check";
import { createAgent, memoryStore } from "tabagent";
import { fileStore } from "tabagent/node";
import { postgresStore } from "tabagent/postgres";
import { forkSession, listSessions } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { calls, gate, never, open, simple } from "../../e2e/support/helpers.ts";
import { entries, id, info } from "../../e2e/support/sessions/format-1.ts";
import { scratchFolder } from "../../e2e/support/sessions/stores.ts";
import { replay } from "./logs.ts";

const statuses = async (store) => (await listSessions({ store })).map(({ status }) => status);

test("after every write, the stored status is the one that the log gives", async () => {
  const replies = ["ok", calls("free"), calls("guarded", "free", "guarded"), calls("last"), new Error("down")];
  const tools = [
    simple("free", () => "ran"),
    simple("guarded", () => "ran", { needsApproval: true }),
    simple("last", () => ({ content: "bye", endRun: true })),
  ];
  const answering = (decision) => (session) => session.answer(session.pending[0]?.id, decision).result;
  const moves = [
    (session) => session.send("go").result,
    (session) => session.send("go", { steps: 1 }).result,
    (session) => session.resume().result,
    (session) => session.steer("also"),
    (session) => session.reset(),
    (session) => session.update({ title: "t" }),
    (session, agent) => session.messages.length && forkSession(agent, session.id),
    async (session) => {
      for await (const { type } of session.send("go")) if (type === "tool_call") break;
    },
    ...["allow_once", "allow_always", "deny"].map(answering),
  ];
  const seen = new Set();
  const check = async (script, steps, onMaxSteps) => {
    const inner = memoryStore();
    const [stored, replayed] = [[], []];
    const append = async (id, entries, length, info) => {
      await inner.append(id, entries, length, info);
      stored.push(info.status);
      replayed.push(replay(inner, id, await inner.read(id)).conversation.status);
      seen.add(info.status);
    };
    let turn = 0;
    const next = () => replies[script[turn++ % script.length]];
    const { agent, session } = await open(next, { store: { ...inner, append }, tools, maxSteps: 2, onMaxSteps });
    for (const step of steps) await moves[step](session, agent);
    expect(stored).toEqual(replayed);
  };
  const indexes = (list) => fc.array(fc.nat(list.length - 1), { minLength: 1 });
  await fc.assert(fc.asyncProperty(indexes(replies), indexes(moves), fc.constantFrom("fail", "pause"), check), {
    numRuns: 300,
  });
  expect(seen).toEqual(new Set(["idle", "paused", "unfinished"]));
});

test("a session is listed as running only while it is held", async () => {
  const asked = gate();
  const { agent, session } = await open(() => never(asked.open()));
  const run = session.send("go");
  await asked;
  expect([await statuses(agent.store), (await agent.store.list())[0].status]).toEqual([["running"], "unfinished"]);
  run.abort();
  await run.result;
  expect(await statuses(agent.store)).toEqual(["idle"]);
});

async function onPGlite() {
  const db = await PGlite.create();
  onTestFinished(() => db.close());
  return postgresStore(db);
}

test.each([
  ["memory", memoryStore],
  ["files", () => fileStore(scratchFolder())],
  ["PostgreSQL", onPGlite],
])("in %s, an old session gets its status once, and nothing else changes", async (_, make) => {
  const store = await make();
  await store.append(id, entries, 0, info);
  expect(await listSessions({ store })).toEqual([{ ...info, status: "paused" }]);
  const read = vi.fn();
  expect(await listSessions({ store: { ...store, read } })).toEqual([{ ...info, status: "paused" }]);
  expect([read.mock.calls, await store.read(id)]).toEqual([[], entries]);
});

test.each([
  ["takes no empty append", { takesEmptyAppend: undefined }, 0],
  ["is full", {}, 1],
])("a store that %s lists statuses, and reads each log once", async (_, changes, writes) => {
  const inner = memoryStore();
  await inner.append(id, entries, 0, info);
  await inner.append("bad", [null], 0, { id: "bad", updatedAt: 0 });
  const store = { ...inner, ...changes, read: vi.fn(inner.read), append: vi.fn().mockRejectedValue(new Error("No")) };
  for (let round = 0; round < 2; round++) expect(await statuses(store)).toEqual(["paused", undefined]);
  expect([store.read.mock.calls.length, store.append.mock.calls.length]).toEqual([2, writes]);
});

test.each(["before", "after"])("a rename just %s an old log is read is not undone", async (when) => {
  const inner = memoryStore();
  await inner.append(id, entries, 0, info);
  const session = await createAgent({ engine: scripted([]), store: inner }).session(id);
  const read = async (id) => {
    const early = await inner.read(id);
    await session.update({ title: "New" });
    return when === "after" ? early : inner.read(id);
  };
  await listSessions({ store: { ...inner, read } });
  expect(await inner.list()).toMatchObject([{ title: "New", status: "paused" }]);
});
