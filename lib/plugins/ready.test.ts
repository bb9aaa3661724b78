import { textOf } from "tabagent";
import { logging, pluginHost, questions, rateLimit, todos } from "tabagent/plugins";
import { afterEach, expect, test, vi } from "vitest";
import { call, calls, open, results, simple } from "../../e2e/support/helpers.ts";

afterEach(() => vi.useRealTimers());

test("todos are kept with their session, and shown to the model, the command and the widget", async () => {
  const list = [
    { content: "Plan", status: "completed" },
    { content: "Build", status: "in_progress" },
    { content: "Ship", status: "pending" },
  ];
  const shown = "✓ Plan\n⚡ Build\n○ Ship";
  const host = await pluginHost([todos()]);
  const write = (todos) => ({ calls: [call("todo_write", { todos })] });
  const script = [write(list), write([{ content: "x", status: "soon" }]), "ok", calls("todo_read"), "ok"];
  const { agent, session } = await open(script, { plugins: host.plugins });
  await session.chat("go");
  const reopened = await agent.session(session.id);
  await reopened.chat("read");
  expect(results(reopened).map((result) => result.error ?? textOf(result))).toEqual([shown, "invalid", shown]);
  expect(reopened.getState("todos")).toEqual(list);
  expect(await host.runCommand("/todos", { session })).toEqual({ notice: shown });
  expect(host.widgets(session)[0].items[1]).toEqual({ text: "Build", icon: "⚡", status: "in_progress" });
  expect(host.widgets(await agent.session())).toEqual([]);
});

test("several questions in one reply wait together, and take their answers in any order after a reload", async () => {
  const asks = [
    { question: "Name?", options: [] },
    { question: "Size?", options: ["S", "M", "M"] },
    { question: "Toppings?", options: ["ham, smoked", "egg"], multiple: true },
    { question: "Else?" },
  ];
  const { agent, session } = await open([{ calls: asks.map((ask) => call("ask_user", ask)) }, "ok"], {
    plugins: [questions()],
  });
  const { pending } = await session.send("go").result;
  expect(pending.map(({ kind, message, options, multiple }) => [kind, message, options, multiple])).toEqual([
    ["question", "Name?", undefined, undefined],
    ["question", "Size?", ["S", "M"], false],
    ["question", "Toppings?", ["ham, smoked", "egg"], true],
    ["question", "Else?", undefined, undefined],
  ]);
  const statuses = [];
  for (const [index, answer] of [
    [2, ["ham, smoked", "egg"]],
    [0, "Pizza"],
    [3, ""],
    [1, "M"],
  ]) {
    statuses.push((await (await agent.session(session.id)).answer(pending[index].id, answer).result).status);
  }
  expect(statuses).toEqual(["paused", "paused", "paused", "done"]);
  await session.refresh();
  expect(results(session).map(textOf)).toEqual(["Pizza", "M", '["ham, smoked","egg"]', "The user gave no answer."]);
});

test("the log has a line for each move, and content only when asked", async () => {
  const logged = async (options) => {
    const lines = [];
    const plugins = [logging({ log: (line) => lines.push(line.replace(/^\[\w+\] | in \d+ ms/g, "")), ...options })];
    const { session } = await open([calls("look"), "ok"], { plugins, tools: [simple("look", () => "two\nlines")] });
    await session.chat("secret");
    return lines;
  };
  expect(await logged()).toEqual([
    "run started",
    "look called",
    "step 1: tool_calls, 0 tokens in, 0 out",
    "look done",
    "step 2: stop, 0 tokens in, 0 out",
    "run done, 0 tokens in, 0 out",
  ]);
  expect(await logged({ content: true })).toEqual(expect.arrayContaining(["user: secret", "look done two lines"]));
});

test("a rate limit spaces model calls across sessions and a reload, and a wait can be aborted", async () => {
  vi.useFakeTimers();
  const start = Date.now();
  const times = [];
  const limit = () => [rateLimit({ modelCalls: 2, perMs: 1000 })];
  const { agent, session } = await open(() => times.push(Date.now() - start) && "ok", { plugins: limit() });
  await session.chat("1");
  await session.chat("2");
  const dropped = (await agent.session()).send("dropped");
  await vi.advanceTimersByTimeAsync(10);
  dropped.abort();
  expect((await dropped.result).status).toBe("aborted");
  expect(vi.getTimerCount()).toBe(0);

  const reloaded = await agent.with({ plugins: limit() }).session(session.id);
  const runs = [(await agent.session()).chat("3"), reloaded.chat("4")];
  await vi.advanceTimersByTimeAsync(1000);
  await Promise.all(runs);
  expect(times).toEqual([0, 0, 1000, 1000]);
});

test("a rate limit spaces parallel tools, and the wait is not part of their timeout", async () => {
  vi.useFakeTimers();
  const start = Date.now();
  const tools = [simple("t", () => Date.now() - start)];
  const { session } = await open([calls("t", "t", "t"), "ok"], { tools, plugins: [rateLimit({ toolCalls: 1 })] });
  await Promise.all([session.chat("go"), vi.advanceTimersByTimeAsync(120_000)]);
  expect(results(session).map(textOf)).toEqual(["0", "60000", "120000"]);
  expect(() => rateLimit({})).toThrow(/modelCalls or toolCalls/);
  expect(() => rateLimit({ modelCalls: 0 })).toThrow(/above 0/);
});
