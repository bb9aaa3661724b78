import { createAgent, memoryStore, textOf } from "tabagent";
import { questions, subagent, subagentMessages } from "tabagent/plugins";
import { deleteSession, exportSession, forkSession, importSession, listSessions } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { call, calls, collect, gate, lines, never, results, simple } from "../../../e2e/support/helpers.ts";

const usage = { inputTokens: 10, outputTokens: 1 };
const task = (text = "work", name = "helper") => call(name, { task: text });

/** Makes `first` its reply to a user, and then repeats the last result. It keeps no state, so it survives a reload. */
const relaying = (first) =>
  scripted(({ messages }) => ({
    ...(messages.at(-1).role === "user" ? first : { text: `got ${textOf(messages.at(-1))}` }),
    usage,
  }));

function family({ child = { text: "answer" }, tools, plugins, tasks = [task()], options, ...parent } = {}) {
  const engine = typeof child.generate === "function" ? child : relaying(child);
  const agent = createAgent({ engine, tools, plugins });
  const helper = subagent({ name: "helper", description: "Helps", agent, ...options });
  return { engine, agent: createAgent({ engine: relaying({ calls: tasks }), tools: [helper], ...parent }) };
}

function guarded(options = {}) {
  const pay = vi.fn(() => "paid");
  const tool = simple("pay", pay, { input: { type: "object" }, needsApproval: { risk: "high", details: { sum: 5 } } });
  return { pay, ...family({ child: { calls: [call("pay", { to: "shop" })] }, tools: [tool], ...options }) };
}

test("each call gets a fresh session, with nested events and its usage added", async () => {
  const { agent, engine } = family();
  const session = await agent.session();
  const run = session.send("go");
  const events = await collect(run);
  expect(await run.result).toMatchObject({ text: "got answer", usage: { inputTokens: 30, outputTokens: 3 } });
  const { callId } = results(session)[0];
  expect(events).toContainEqual({ type: "nested", callId, event: { type: "text_delta", text: "answer" } });
  await session.chat("again");
  expect(engine.requests.map(({ messages }) => lines(messages))).toEqual([["user: work"], ["user: work"]]);
  expect(lines(subagentMessages(session, { id: callId, name: "helper" }))).toEqual(["user: work", "assistant: answer"]);
  expect(await listSessions(agent)).toHaveLength(1);
  await deleteSession(agent, session.id);
  expect(await agent.store.list()).toEqual([]);
});

test("a persistent child takes parallel tasks in turn, and follows its parent through forks and resets", async () => {
  const { agent, engine } = family({ tasks: [task("a"), task("b")], options: { persistent: true } });
  const tasksSeen = () =>
    engine.requests
      .at(-1)
      .messages.filter(({ role }) => role === "user")
      .map(textOf)
      .join("");
  const session = await agent.session("s");
  await session.chat("go");
  const firstAnswer = session.messages.at(-1).id;
  await (await agent.session("s")).chat("go");
  expect(tasksSeen()).toBe("abab");
  expect(lines(subagentMessages(session, session.messages[1].content[1]))).toEqual(["user: b", "assistant: answer"]);

  await (await forkSession(agent, "s", firstAnswer)).chat("go");
  expect(tasksSeen()).toBe("abab");
  await (await agent.session()).chat("go");
  expect(tasksSeen()).toBe("ab");
  await session.reset();
  await session.chat("go");
  expect(tasksSeen()).toBe("ab");
});

test("a child's approval pauses the parent, and survives an export to another store", async () => {
  const before = guarded();
  const first = await (await before.agent.session("s")).send("go").result;
  expect(first.pending).toMatchObject([
    {
      kind: "approval",
      title: "pay",
      risk: "high",
      name: "helper",
      details: { subagents: ["helper"], name: "pay", input: { to: "shop" }, details: { sum: 5 } },
    },
  ]);
  const after = guarded({ store: before.agent.store });
  const session = await after.agent.session("s");
  expect((await session.resume().result).pending).toEqual(first.pending);
  const exported = await exportSession(before.agent, "s");
  const second = await session.answer(first.pending[0].id, "allow_once").result;
  expect(second).toMatchObject({ status: "done", text: "got got paid" });
  expect([first.usage.inputTokens, second.usage.inputTokens]).toEqual([20, 20]);
  expect([before.pay.mock.calls.length, after.pay.mock.calls.length, after.engine.requests.length]).toEqual([0, 1, 1]);

  const imported = await importSession(guarded().agent, exported);
  expect(subagentMessages(imported, imported.messages[1].content[0])).toHaveLength(2);
});

test("a denial reaches the child, and a new message declines", async () => {
  const { agent, pay, engine } = guarded({ options: { persistent: true } });
  const session = await agent.session();
  await session.send("go").result;
  expect((await session.answer(session.pending[0].id, "deny").result).text).toBe("got got The user denied this call.");
  await session.send("go").result;
  expect((await session.send("no, this").result).status).toBe("paused");
  expect(lines(engine.requests.at(-1).messages)).toContain("tool: The user declined this approval.");
  expect(pay).not.toHaveBeenCalled();
});

test("allow_always holds for later children, and not for a fork", async () => {
  const { agent, pay } = guarded();
  const session = await agent.session();
  await session.send("go").result;
  await session.answer(session.pending[0].id, "allow_always").result;
  await session.chat("again");
  expect(pay).toHaveBeenCalledTimes(2);
  expect((await (await forkSession(agent, session.id)).send("go").result).status).toBe("paused");
});

test("the parent's onAsk answers for the child", async () => {
  const { agent, pay } = guarded({ onAsk: () => "allow_once", tasks: [task(), task()], options: { persistent: true } });
  expect(await (await agent.session()).chat("go")).toBe("got got paid");
  expect(pay).toHaveBeenCalledTimes(2);
});

test("a second task does not decline what a persistent child waits for", async () => {
  const { agent, pay } = guarded({ tasks: [task("a"), task("b")], options: { persistent: true } });
  const session = await agent.session();
  expect((await session.send("go").result).pending).toHaveLength(1);
  await session.answer(session.pending[0].id, "allow_once").result;
  expect(results(session).map(textOf)).toEqual(["got paid", expect.stringContaining("did not start")]);
  expect(pay).toHaveBeenCalledOnce();
});

test("a child's questions come up one after another", async () => {
  const asks = ["Size?", "Colour?"].map((question) => call("ask_user", { question, options: ["a", "b"] }));
  const { agent, engine } = family({ child: { calls: asks }, plugins: [questions()] });
  const session = await agent.session();
  await session.send("go").result;
  for (const [message, answer] of [
    ["Size?", "a"],
    ["Colour?", "b"],
  ]) {
    expect(session.pending).toMatchObject([{ kind: "question", message, options: ["a", "b"] }]);
    await session.answer(session.pending[0].id, answer).result;
  }
  expect(lines(engine.requests[1].messages).slice(2)).toEqual(["tool: a", "tool: b"]);
});

test("an approval comes up through two levels, and the transcript can be followed down", async () => {
  const { agent: middle, pay } = guarded();
  const outer = subagent({ name: "outer", description: "Delegates", agent: middle });
  const session = await createAgent({ engine: relaying({ calls: [task("x", "outer")] }), tools: [outer] }).session();
  await session.send("go").result;
  expect(session.pending[0].details).toMatchObject({ subagents: ["outer", "helper"], name: "pay" });
  expect((await session.answer(session.pending[0].id, "allow_always").result).text).toBe("got got got paid");
  expect((await session.send("go").result).usage.inputTokens).toBe(60);
  expect(pay).toHaveBeenCalledTimes(2);
  const [top] = session.messages[1].content;
  const [inner] = subagentMessages(session, top)[1].content;
  expect(lines(subagentMessages(session, top, inner)).at(-1)).toBe("assistant: got paid");
});

test.each([false, true])(
  "a crash at any write resumes the child, and repeats nothing (persistent: %s)",
  async (persistent) => {
    let crashAt = 0;
    for (; ; crashAt++) {
      const store = memoryStore();
      const effects = [];
      const tools = [simple("pay", (_, { callId }) => effects.push(callId) && "paid")];
      const make = (store) =>
        family({ child: calls("pay"), tools, tasks: [task("a"), task("b")], options: { persistent }, store });
      const crashed = gate();
      let writes = 0;
      const append = (...args) => (writes++ < crashAt ? store.append(...args) : (crashed.open() ?? never()));
      const victim = await make({ ...store, append, lock: async () => async () => {} }).agent.session("s");
      if (await Promise.race([crashed, victim.send("go").result])) break;

      const session = await make(store).agent.session("s");
      expect((await (session.messages.length ? session.resume() : session.send("go")).result).status).toBe("done");
      const children = session.messages[1].content.map((one) => subagentMessages(session, one));
      expect(children.map((messages) => messages.map(({ role }) => role).join())).toEqual(
        Array(2).fill("user,assistant,tool,assistant"),
      );
      expect(results(session).map(textOf)).toEqual(children.map((messages) => textOf(messages[3])));
      expect(new Set(effects).size).toBe(effects.length);
      expect(effects.length).toBeGreaterThanOrEqual(children.filter((messages) => !messages[2].error).length);
    }
    expect(crashAt).toBeGreaterThan(15);
  },
);

test("an abort reaches the child's tools, and a persistent child works on afterwards", async () => {
  const started = gate();
  const slow = vi.fn(() => "quick").mockImplementationOnce((_, { signal }) => started.open(signal) ?? never());
  const { agent } = family({ child: calls("slow"), tools: [simple("slow", slow)], options: { persistent: true } });
  const session = await agent.session();
  const run = session.send("go");
  const signal = await started;
  run.abort();
  expect([(await run.result).status, signal.aborted]).toEqual(["aborted", true]);
  expect(await session.chat("again")).toBe("got got quick");
});

test("after the parent's timeout, resume carries the child on", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const slow = vi.fn(() => "quick").mockImplementationOnce(never);
  const { agent, engine } = family({ child: calls("slow"), tools: [simple("slow", slow, { idempotent: true })] });
  const session = await agent.session();
  const run = session.send("go", { timeoutMs: 1000 });
  await vi.advanceTimersByTimeAsync(1000);
  expect((await run.result).error.code).toBe("timeout");
  expect((await session.resume().result).text).toBe("got got quick");
  expect(engine.requests).toHaveLength(2);
});

test("allow_always for a child's tool does not cover a higher risk", async () => {
  const risks = ["low", "low", "high"];
  const tools = [simple("pay", () => risks.shift(), { needsApproval: () => ({ risk: risks[0] }) })];
  const session = await family({ child: calls("pay"), tools }).agent.session();
  await session.send("go").result;
  await session.answer(session.pending[0].id, "allow_always").result;
  await session.chat("again");
  expect((await session.send("more").result).pending).toMatchObject([{ risk: "high" }]);
});

test("a child that tidies up after an abort does not bring a deleted parent back", async () => {
  const [started, ended] = [gate(), gate()];
  const store = memoryStore();
  const append = async (id, entries, ...rest) => {
    if (entries[0].value?.entries.at(-1).type === "stop") await store.remove(id);
    return store.append(id, entries, ...rest);
  };
  const plugins = [{ name: "watch", onEvent: ({ type }) => type === "run_end" && ended.open() }];
  const tools = [simple("slow", () => started.open() ?? never())];
  const run = (
    await family({ child: calls("slow"), tools, plugins, store: { ...store, append } }).agent.session()
  ).send("go");
  await started;
  run.abort();
  await Promise.all([run.result, ended]);
  expect(await store.list()).toEqual([]);
});

test("its own tools, step limit and timeout hold, and a timeout is not retried", async () => {
  const own = vi.fn((_, { app }) => app);
  const looping = family({
    child: scripted(() => calls("own")),
    options: { tools: [simple("own", own)], maxSteps: 2 },
  });
  expect(await (await looping.agent.session()).chat("go", { app: "the app" })).toContain("No answer after 2 steps");
  expect(own.mock.results.map(({ value }) => value)).toEqual(["the app", "the app"]);

  const slow = family({ child: scripted(never), options: { timeoutMs: 50 } });
  const session = await slow.agent.session();
  await session.chat("go");
  expect(results(session)[0].error).toBe("timeout");
  expect(slow.engine.requests.length).toBeLessThan(2);
});

test.each([
  [undefined, 3],
  [1, 1],
  [5, 5],
])("with maxDepth %s, an agent that calls itself stops at depth %i", async (maxDepth, depth) => {
  const self = subagent({ name: "helper", description: "Itself", agent: () => agent, maxDepth });
  const agent = createAgent({ engine: relaying({ calls: [task()] }), tools: [self] });
  const answer = await (await agent.session()).chat("go");
  expect(answer).toMatch(new RegExp(`^(got ){${depth + 1}}Error: .*depth limit of ${depth} `));
});

test("bad options fail at once", () => {
  expect(() => subagent({ name: "a", description: "" })).toThrow(/needs an agent/);
  expect(() => family({ options: { maxDepth: 0 } })).toThrow(/maxDepth/);
});
