import { createAgent, memoryStore, textOf } from "tabagent";
import { subagent, subagentMessages } from "tabagent/plugins";
import { deleteSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { call, calls, collect, gate, never, open, results, simple } from "../../../e2e/support/helpers.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** A store whose calls go through `faults`, by name, for as long as one is set. */
function faulty() {
  const inner = memoryStore();
  const faults = {};
  const through =
    (name, act) =>
    (...args) =>
      faults[name] ? faults[name](() => act(...args)) : act(...args);
  const lock = async (id) => {
    const unlock = await inner.lock(id);
    return unlock && through("unlock", unlock);
  };
  const store = {
    ...inner,
    append: through("append", inner.append),
    read: through("read", inner.read),
    lock: through("lock", lock),
  };
  return { store, faults };
}

const refuse = () => Promise.reject(new Error("disk full"));
const using =
  (...names) =>
  ({ messages }) =>
    messages.length === 1 ? calls(...names) : "ok";
const texts = (session) => results(session).map((result) => result.error ?? textOf(result));

async function ending(run) {
  await vi.advanceTimersByTimeAsync(10_000);
  const { status, error } = await run.result;
  return error?.code ?? status;
}

/** A session whose tool finishes just as writes begin to meet `fault`. */
async function failingAfterPay(fault, names = ["pay"]) {
  const { store, faults } = faulty();
  const pay = vi.fn(async () => {
    await new Promise((resolve) => setTimeout(resolve, 1));
    faults.append = fault;
    return "receipt";
  });
  return { faults, pay, ...(await open(using(...names), { store, tools: [simple("pay", pay)] })) };
}

test("a result is stored after a short outage, for any holder to find", async () => {
  const { agent, session, faults } = await failingAfterPay(refuse);
  setTimeout(() => delete faults.append, 500);
  expect(await ending(session.send("go"))).toBe("storage");
  expect(texts(await agent.session(session.id))).toEqual(["receipt"]);
});

test.each(["resume", "send"])("results outlast a long outage, and %s stores them", async (method) => {
  const { agent, session, faults, pay } = await failingAfterPay(refuse, ["pay", "pay"]);
  const goOn = () => (method === "send" ? session.send("and then?") : session.resume());
  expect([await ending(session.send("go")), await ending(goOn())]).toEqual(["storage", "storage"]);
  delete faults.append;
  expect(await ending(goOn())).toBe("done");
  expect([texts(await agent.session(session.id)), pay.mock.calls.length]).toEqual([["receipt", "receipt"], 2]);
});

test.each([
  ["short", 500, ["done"]],
  ["long", 5000, ["storage", "done"]],
])("a subagent's result outlasts a %s outage", async (_, downMs, endings) => {
  const { store, faults } = faulty();
  const pay = vi.fn(() => {
    faults.append = refuse;
    setTimeout(() => delete faults.append, downMs);
    return "receipt";
  });
  const agent = createAgent({ engine: scripted(using("pay")), tools: [simple("pay", pay)] });
  const tools = [subagent({ name: "helper", description: "Helps", agent })];
  const { session } = await open([{ calls: [call("helper", { task: "Pay" })] }, "ok"], { store, tools });
  for (const [index, expected] of endings.entries())
    expect(await ending(index ? session.resume() : session.send("go"))).toBe(expected);
  const messages = subagentMessages(session, session.messages[1].content[0]);
  expect([texts({ messages }), texts(session), pay.mock.calls.length]).toEqual([["receipt"], ["ok"], 1]);
});

test.each(["lock", "read", "append"].flatMap((name) => ["aborted", "timeout"].map((how) => [name, how])))(
  "while %s hangs for good, a run ends as %s, and the next one works",
  async (name, how) => {
    const { store, faults } = faulty();
    const { session } = await open(() => "ok", { store });
    faults[name] = never;
    const run = session.send("go", how === "timeout" ? { timeoutMs: 100 } : {});
    if (how === "aborted") setTimeout(run.abort, 100);
    expect([await ending(run), session.status]).toEqual([how, "idle"]);
    delete faults[name];
    expect([await ending(session.send("again")), session.messages.length, vi.getTimerCount()]).toEqual(["done", 2, 0]);
  },
);

test("a run whose unlock hangs ends at its timeout, and keeps its answer", async () => {
  const { store, faults } = faulty();
  const { session } = await open(["ok"], { store });
  faults.unlock = never;
  expect([await ending(session.send("go", { timeoutMs: 100 })), session.status]).toEqual(["done", "idle"]);
});

test("a lock that comes after its run has ended is given back, and starts nothing", async () => {
  const { store, faults } = faulty();
  const { session, engine } = await open(["ok"], { store });
  const late = gate();
  faults.lock = (act) => late.then(act);
  expect(await ending(session.send("go", { timeoutMs: 100 }))).toBe("timeout");
  late.open();
  await vi.runAllTimersAsync();
  expect([await store.isLocked(session.id), engine.requests, await store.read(session.id)]).toEqual([false, [], []]);
});

test.each(["before", "after", "never"])("a result's write that lands %s the resume is stored once", async (when) => {
  const late = gate();
  const { agent, session, faults, pay } = await failingAfterPay((act) => late.then(act));
  expect(await ending(session.send("go", { timeoutMs: 100 }))).toBe("timeout");
  delete faults.append;
  if (when === "before") late.open();
  expect(await ending(session.resume())).toBe("done");
  if (when === "after") late.open();
  await vi.runAllTimersAsync();
  const reopened = await agent.session(session.id);
  expect([texts(reopened), reopened.messages, pay.mock.calls.length]).toEqual([["receipt"], session.messages, 1]);
});

test("a start that lands after its run has ended runs no tool", async () => {
  const { store, faults } = faulty();
  const late = gate();
  const pay = vi.fn();
  const needsApproval = () => {
    faults.append = (act) => late.then(act);
    return false;
  };
  const { session } = await open(using("pay"), { store, tools: [simple("pay", pay, { needsApproval })] });
  expect(await ending(session.send("go", { timeoutMs: 100 }))).toBe("timeout");
  late.open();
  expect([await ending(session.resume()), texts(session), pay.mock.calls]).toEqual(["done", ["outcome_unknown"], []]);
});

test("where the lock cannot be taken, a takeover still repeats nothing, and hears nothing of the old run", async () => {
  const release = gate();
  const pay = vi.fn(() => release);
  const { agent, session } = await open(using("pay"), { tools: [simple("pay", pay, { timeoutMs: 1e6 })] });
  const first = session.send("go");
  await vi.advanceTimersByTimeAsync(1);
  const other = await agent.session(session.id);
  expect([await ending(other.resume()), await ending(other.resume({ takeOver: true }))]).toEqual(["busy", "done"]);
  const heard = [];
  other.subscribe(({ type }) => type === "change" || heard.push(type));
  release.open();
  expect([await ending(first), pay.mock.calls.length, heard]).toEqual(["conflict", 1, []]);
  expect(texts(session)).toEqual(["outcome_unknown"]);
});

test("a session that went between runs is named as gone, until it is begun again", async () => {
  const { agent, session } = await open(using("pay"), { tools: [simple("pay", vi.fn(), { needsApproval: true })] });
  const [{ id }] = (await session.send("go").result).pending;
  await deleteSession(agent, session.id);
  const warnings = async (run) =>
    (await collect(run)).flatMap(({ type, message }) => (type === "warning" ? message : []));
  expect((await session.answer(id, "allow_once").result).error.message).toMatch(/deleted, or the site's data/);
  expect(await warnings(session.send("again"))).toEqual([expect.stringMatching(/deleted, or the site's data/)]);
  expect(await warnings(session.send("more"))).toEqual([]);
});
