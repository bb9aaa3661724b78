// The real pg-boss, on PGlite. `cluster.test.ts` has it on a server, in separate processes.
import { PGlite } from "@electric-sql/pglite";
import PgBoss from "pg-boss";
import { createAgent, tool } from "tabagent";
import { postgresStore } from "tabagent/postgres";
import { remoteAgent } from "tabagent/remote";
import { pgBossQueue, serve } from "tabagent/server";
import { scripted } from "tabagent/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { gate } from "../support/helpers.ts";

const NEVER = 1e9;
const CALL = { calls: [{ name: "work" }] };
const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const callThenAnswer = ({ messages }) => (messages.length > 1 ? "done" : CALL);

let db;
let boss;
beforeAll(async () => {
  db = await PGlite.create();
  const executeSql = async (text, values) => (values?.length ? db.query(text, values) : (await db.exec(text)).at(-1));
  boss = await new PgBoss({ db: { executeSql }, schedule: false, supervise: false }).start();
}, 120_000);
afterAll(() => boss.stop().then(() => db.close()));

function setUp(script, run = () => "ok") {
  const name = crypto.randomUUID();
  const engine = scripted(script);
  const tools = [tool({ name: "work", description: "Works", run })];
  const agent = createAgent({ engine, tools, store: postgresStore(db) });
  const queue = pgBossQueue(boss, agent, { name });
  const handler = serve(agent, { authorize: () => name, queue });
  const fetch = (url, init) => handler(new Request(url, init));
  return {
    name,
    engine,
    remote: remoteAgent({ url: "http://app.test/", fetch }),
    waiting: () => boss.getQueueSize(name),
    stored: (id) => agent.session(`${name}/${id}`),
    /** Starts a run that no client follows. */
    post: (id) =>
      fetch(`http://app.test/send?id=${id}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ runId: "r", input: "go" }),
      }),
    work(options) {
      const worker = queue.work({ sweepMs: NEVER, ...options });
      onTestFinished(worker.stop);
      return worker;
    },
  };
}

test("a worker runs a request with its own app, and waits for no poll", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const { name, remote, work } = setUp(callThenAnswer, (_, { app }) => app.owner);
  work({ app: (user) => ({ owner: user }) });
  const session = await remote.session();
  expect(await session.chat("go")).toBe("done");
  expect(session.messages[2].content).toEqual([{ type: "text", text: name }]);
});

test("a worker takes no more than its concurrency, and a stop ends the steps and hands the runs on", async () => {
  const hold = gate();
  const run = vi.fn(() => hold.then(() => "ok"));
  const { post, work, waiting, stored } = setUp(callThenAnswer, run);
  const lengths = () => Promise.all([..."abc"].map(async (id) => (await stored(id)).messages.length));
  for (const id of "abc") await post(id);
  await eventually(waiting).toBe(3);
  const worker = work({ concurrency: 2 });
  await eventually(() => run.mock.calls.length).toBe(2);
  const stopped = worker.stop();
  hold.open();
  await stopped;
  expect([(await lengths()).sort(), await waiting()]).toEqual([[1, 3, 3], 3]);
  work({ concurrency: 1 });
  await eventually(lengths).toEqual([4, 4, 4]);
  expect(run).toHaveBeenCalledTimes(3);
});

test("with no client, a run whose job was lost is picked up, and one that failed is not", async () => {
  const { name, engine, remote, post, work, waiting, stored } = setUp([{ error: new Error("No.") }, "found", "found"]);
  const first = work();
  expect((await (await remote.session("failed")).send("go").result).status).toBe("failed");
  await first.stop();
  await post("lost");
  await eventually(waiting).toBe(1);
  await boss.purgeQueue(name);
  const second = work({ sweepMs: 20 });
  await eventually(async () => (await stored("lost")).messages.length).toBe(2);
  await second.stop();
  expect([engine.requests.length, (await stored("failed")).status]).toEqual([2, "unfinished"]);
});

test("a request whose server died before logging it waits for its client to send it again, but not for ever", async () => {
  const { post, work, stored } = setUp(["done"]);
  for (const [id, ageMs] of Object.entries({ a: 30_000, b: 90_000 })) {
    const record = { id: "r", sessionId: id, type: "send", after: "", at: Date.now() - ageMs };
    await (await stored(id)).setState("serve/run", record);
  }
  work({ sweepMs: 20, concurrency: 1 });
  const endOf = async (id) => (await stored(id)).getState("serve/end/r")?.status;
  await eventually(() => endOf("b")).toBe("failed");
  await post("a");
  await eventually(() => endOf("a")).toBe("done");
});

test("what is not a PgBoss, or not a count, is a clear error", () => {
  expect(() => pgBossQueue("postgres://", createAgent({ engine: scripted([]) }))).toThrow(/PgBoss/);
  expect(() => setUp([]).work({ concurrency: 0 })).toThrow(/concurrency/);
});
