import { createAgent, memoryStore, textOf } from "tabagent";
import { listSessions } from "tabagent/sessions";
import { checkStore, scripted } from "tabagent/testing";
import { expect, test, vi } from "vitest";
import { calls, gate, lines, never, open, results, simple } from "../../../e2e/support/helpers.ts";

/** A store with no locks: a stuck run is then as good as a dead one, and a live one is a rival. */
const lockless = () => ({ ...memoryStore(), lock: async () => async () => {} });

function stuck(name, options) {
  const started = gate();
  const run = vi.fn(async (_, context) => {
    if (run.mock.calls.length > 1) return `again from ${context.checkpoint}`;
    await options?.before?.(context);
    started.open();
    return never();
  });
  return { ...simple(name, run, { timeoutMs: Number.POSITIVE_INFINITY, ...options }), started };
}

test("after a crash, finished calls stay finished, and only safe ones run again", async () => {
  const finished = simple(
    "finished",
    vi.fn(() => "done"),
  );
  const tools = [
    stuck("write"),
    stuck("read", { idempotent: true }),
    stuck("job", { before: (context) => context.saveCheckpoint("op-7") }),
  ];
  const { agent, session } = await open([calls("finished", "write", "read", "job"), "ok"], {
    tools: [finished, ...tools],
    store: lockless(),
  });
  session.send("go");
  await Promise.all(tools.map(({ started }) => started));
  await vi.waitUntil(() => results(session).length);

  const reopened = await agent.session(session.id);
  expect([reopened.status, (await reopened.resume().result).text]).toEqual(["unfinished", "ok"]);
  expect(results(reopened).map((result) => result.error ?? textOf(result))).toEqual([
    "done",
    "outcome_unknown",
    "again from undefined",
    "again from op-7",
  ]);
  expect(textOf(results(reopened)[1])).toContain("outcome unknown");
  expect([finished, ...tools].map(({ run }) => run.mock.calls.length)).toEqual([1, 1, 2, 2]);
  expect(new Set(tools[1].run.mock.calls.map(([, { callId }]) => callId)).size).toBe(1);
});

test("a send after a crash closes the open calls without running them", async () => {
  const write = stuck("write");
  const { agent, session } = await open([calls("write", "write"), "ok"], {
    tools: [write],
    store: lockless(),
    concurrency: 1,
  });
  session.send("go");
  await write.started;
  const reopened = await agent.session(session.id);
  await reopened.chat("something else");
  expect([results(reopened).map(({ error }) => error), write.run.mock.calls.length]).toEqual([
    ["outcome_unknown", "aborted"],
    1,
  ]);
});

test("a queue can drive a session one step at a time, and maxSteps still holds", async () => {
  const { agent, session, engine } = await open(() => calls("ping"), {
    tools: [simple("ping", () => "pong")],
    maxSteps: 3,
  });
  const outcomes = [await session.send("go", { steps: 1 }).result];
  while (outcomes.at(-1).status === "paused")
    outcomes.push(await (await agent.session(session.id)).resume({ steps: 1 }).result);
  expect([outcomes.map(({ status, error }) => error?.code ?? status), engine.requests.length]).toEqual([
    ["paused", "paused", "max_steps"],
    3,
  ]);
});

test.each([0, 1, 2, 3, 4])("if write %i fails, no unlogged effect happens, and none happens twice", async (failing) => {
  const inner = memoryStore();
  let writes = 0;
  const append = (...args) => (writes++ === failing ? Promise.reject(new Error("disk full")) : inner.append(...args));
  const pay = vi.fn();
  const script = ({ messages }) => (messages.length === 1 ? calls("pay") : "ok");
  const { session } = await open(script, { tools: [simple("pay", pay)], store: { ...inner, append } });
  expect((await session.send("go").result).error).toMatchObject({
    code: "storage",
    message: expect.stringContaining("disk full"),
  });
  expect(pay).toHaveBeenCalledTimes(failing > 2 ? 1 : 0);
  expect((await session.resume().result).status).toBe("done");
  expect(pay).toHaveBeenCalledTimes(failing ? 1 : 0);
});

test("a second run is busy, and other holders watch the first live", async () => {
  const release = gate();
  const { agent, session } = await open(() => release);
  const other = await agent.session(session.id);
  const seen = [];
  const stop = other.subscribe((event) => seen.push(event));
  const run = session.send("go");
  for (const second of [session.send("b"), other.send("c"), other.resume()])
    expect((await second.result).error.code).toBe("busy");
  await vi.waitUntil(() => other.status === "running");
  await other.update({ title: "Renamed meanwhile" });
  release.open("one two");
  expect((await run.result).status).toBe("done");
  await vi.waitUntil(() => seen.some(({ type }) => type === "run_end") && other.status === "idle");
  stop();
  expect(seen.flatMap(({ text, error }) => text ?? error ?? [])).toEqual(["one ", "two"]);
  expect([lines(other.messages), session.info.title]).toEqual([
    ["user: go", "assistant: one two"],
    "Renamed meanwhile",
  ]);
});

test("without locks, racing answers still run the tool once", async () => {
  const pay = vi.fn();
  const { agent, session } = await open([calls("pay"), "ok"], {
    tools: [simple("pay", pay, { needsApproval: true })],
    store: lockless(),
  });
  const [{ id }] = (await session.send("go").result).pending;
  const holders = [session, await agent.session(session.id)];
  const outcomes = await Promise.all(holders.map((holder) => holder.answer(id, "allow_once").result));
  expect([outcomes.map(({ status, error }) => error?.code ?? status).sort(), pay.mock.calls.length]).toEqual([
    ["conflict", "done"],
    1,
  ]);
});

const header = { type: "session", format: 1, at: 1 };

test.each([
  ["newer_format", [{ ...header, format: 3 }]],
  ["newer_format", [header, { ...header, format: 3 }]],
  ["damaged", [header, header]],
  ["damaged", [{ type: "stop", at: 1 }]],
  ["damaged", [header, null]],
  ["damaged", [header, { type: "mystery", at: 1 }]],
  ["damaged", [header, { type: "message", message: { role: "user", id: "a", content: "text" }, at: 1 }]],
  ["damaged", [header, { type: "start", callId: "none", at: 1 }]],
])("a %s session is refused, left untouched, and hides no other (%#)", async (code, entries) => {
  const agent = createAgent({ engine: scripted(["ok"]) });
  await agent.store.append("bad", entries, 0, { id: "bad", updatedAt: 1 });
  await expect(agent.session("bad")).rejects.toMatchObject({ code });
  await (await agent.session("good")).chat("hi");
  expect(await agent.store.read("bad")).toEqual(entries);
  expect((await listSessions(agent)).map(({ id }) => id)).toEqual(["good", "bad"]);
});

test("the memory store keeps the contract, and the contract catches a store that does not", async () => {
  await checkStore(memoryStore());
  await expect(checkStore(lockless())).rejects.toThrow(/a lock excludes others/);
});

test("after a run's timeout, a call reattaches from its checkpoint and an approval is still pending", async () => {
  const job = stuck("job", { before: (context) => context.saveCheckpoint("op-7") });
  const { session } = await open([calls("job", "pay")], {
    tools: [job, simple("pay", vi.fn(), { needsApproval: true })],
  });
  expect((await session.send("go", { timeoutMs: 500 }).result).error.code).toBe("timeout");
  expect([(await session.resume().result).pending.length, results(session).map(textOf)]).toEqual([
    1,
    ["again from op-7"],
  ]);
});

test("a holder of a deleted session does not write into its namesake", async () => {
  const { agent, session } = await open(() => "ok");
  await session.chat("old");
  await agent.store.remove(session.id);
  await new Promise((resolve) => setTimeout(resolve, 5));
  await (await agent.session(session.id)).chat("new");
  await session.setContext("from the old holder");
  expect(lines(session.messages)).toEqual(["user: new", "assistant: ok"]);
});
