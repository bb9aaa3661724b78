import { createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { calls, collect, gate, lines, never, open, results, simple } from "../../../e2e/support/helpers.ts";

const tools = [simple("ping", () => "pong")];

test("a run calls tools, sums usage, and reports each point in order", async () => {
  const ping = simple("ping", (_, { progress }) => {
    progress({ stage: "half", message: "wait", data: { n: 1 } });
    return "pong";
  });
  const usage = { inputTokens: 10, outputTokens: 2 };
  const { session } = await open(
    [
      { thinking: "hm", ...calls("ping"), usage },
      { text: "Done", usage },
    ],
    { tools: [ping] },
  );
  const run = session.send("go");
  const events = await collect(run);

  expect(events.map(({ type }) => type).join(" ")).toBe(
    "run_start message step_start thinking_delta tool_input_delta message tool_call step_end " +
      "tool_start tool_progress message tool_result step_start text_delta message step_end run_end",
  );
  expect(JSON.parse(JSON.stringify(events))).toEqual(events);
  expect(events[9]).toMatchObject({ stage: "half", message: "wait", data: { n: 1 } });
  expect(await run.result).toMatchObject({
    status: "done",
    text: "Done",
    pending: [],
    usage: { inputTokens: 20, outputTokens: 4 },
  });
  expect(lines(session.messages)).toEqual(["user: go", "assistant: ", "tool: pong", "assistant: Done"]);
});

test("a length stop is visible", async () => {
  const run = (await open([{ text: "cut", finishReason: "length" }])).session.send("go");
  expect((await collect(run)).find(({ type }) => type === "step_end").finishReason).toBe("length");
  expect(await run.result).toMatchObject({ status: "done", finishReason: "length" });
});

test("a slow consumer loses nothing, and its deltas merge", async () => {
  const text = "word ".repeat(500);
  const run = (await open([text])).session.send("go");
  await run.result;
  expect((await collect(run)).filter(({ type }) => type === "text_delta")).toEqual([{ type: "text_delta", text }]);
});

test("one agent serves many sessions at once", async () => {
  const agent = createAgent({ engine: scripted(({ messages }) => lines(messages).join(), { delayMs: 1 }) });
  const ids = Array.from({ length: 20 }, (_, index) => `s${index}`);
  const answers = await Promise.all(ids.map(async (id) => (await agent.session(id)).chat(id)));
  expect(answers).toEqual(ids.map((id) => `user: ${id}`));
});

test("`with` changes a copy, which shares the sessions", async () => {
  const { agent, session, engine } = await open(() => "ok", { instructions: "old" });
  await session.chat("one");
  await (await agent.with({ instructions: "new", tools }).session(session.id)).chat("two");
  await session.chat("three");
  expect(engine.requests.map((r) => [r.instructions, r.tools.length, r.messages.length])).toEqual([
    ["old", 0, 1],
    ["new", 1, 3],
    ["old", 0, 5],
  ]);
});

test("context and state are stored, and stay out of the history", async () => {
  const { agent, session, engine } = await open(["ok"]);
  await session.setContext("It is raining.");
  await Promise.all([1, 2, 3].map(() => session.setState("n", (n = 0) => n + 1)));
  await session.setState("__proto__", { polluted: true });
  const again = await agent.session(session.id);
  await again.chat("hi");
  expect(engine.requests[0].context).toBe("It is raining.");
  expect(JSON.stringify(again.messages)).not.toContain("raining");
  expect([again.getState("n"), again.getState("__proto__"), again.getState("polluted")]).toEqual([
    3,
    { polluted: true },
    undefined,
  ]);
});

test("settings reach the engine, and a forced call holds for the first step only", async () => {
  const { session, engine } = await open([calls("ping"), "ok"], {
    tools,
    temperature: 0,
    maxOutputTokens: 9,
    toolChoice: "required",
  });
  await session.chat("go", { maxOutputTokens: 7 });
  expect(engine.requests.map((r) => [r.temperature, r.maxOutputTokens, r.toolChoice])).toEqual([
    [0, 7, "required"],
    [0, 7, undefined],
  ]);
});

test("after 10 steps the run fails, and the history rolls back", async () => {
  const { agent, session, engine } = await open(({ messages }) => (messages.length === 1 ? "hi" : calls("ping")), {
    tools,
  });
  await session.chat("hello");
  const { status, error } = await session.send("loop").result;
  expect([status, error.code, engine.requests.length]).toEqual(["failed", "max_steps", 11]);
  expect(lines((await agent.session(session.id)).messages)).toEqual(["user: hello", "assistant: hi"]);
  expect(session.status).toBe("idle");
});

test("after a rollback the model is told which calls took effect, also after a reload and another rollback", async () => {
  const tools = [
    simple("mail", () => "sent", { input: { type: "object" } }),
    simple("look", () => "seen", { idempotent: true }),
  ];
  const step = (to) => ({ calls: [{ name: "mail", input: { to } }, { name: "look" }, { name: "missing" }] });
  const { agent, session, engine } = await open([step("Ada"), step("Bo"), "ok"], { tools, maxSteps: 1 });
  for (const _ of [1, 2]) expect((await session.send("Invite").result).error.code).toBe("max_steps");
  expect(session.messages).toEqual([]);
  await (await agent.session(session.id)).chat("Invite");
  expect(lines(engine.requests[2].messages).map((line) => line.split("\n").slice(1))).toEqual([
    ['- mail {"to":"Ada"}'],
    ['- mail {"to":"Bo"}'],
    [],
  ]);
});

test("with onMaxSteps: pause, the history stays, and each `resume` goes on for as many steps again", async () => {
  const options = { tools: [simple("t", () => "")], maxSteps: 2, onMaxSteps: "pause" };
  const { agent, session, engine } = await open([...Array(5).fill(calls("t")), "ok"], options);
  expect(await session.send("go").result).toMatchObject({ status: "paused", pending: [] });
  const reopened = await agent.session(session.id);
  expect([reopened.status, reopened.messages.length]).toEqual(["paused", 5]);
  expect([(await reopened.resume().result).status, engine.requests.length]).toEqual(["paused", 4]);
  expect([(await reopened.resume().result).text, reopened.status]).toEqual(["ok", "idle"]);
});

test("a run's timeout fails it, and `resume` carries on", async () => {
  const { session } = await open([calls("hang"), "ok"], { tools: [simple("hang", never)] });
  expect((await session.send("go", { timeoutMs: 100 }).result).error.code).toBe("timeout");
  expect(await session.resume().result).toMatchObject({ status: "done", text: "ok" });
});

test("a reply that broke off is kept until `resume` replaces it", async () => {
  const { session, engine } = await open([{ text: "half", error: new Error("boom") }, "whole"]);
  const result = await session.send("go").result;
  expect(result).toMatchObject({ status: "failed", text: "half", finishReason: "error" });
  expect([result.error.code, result.error.cause.message, session.status]).toEqual(["unexpected", "boom", "unfinished"]);
  await session.resume().result;
  expect(lines(engine.requests[1].messages)).toEqual(["user: go"]);
  expect(lines(session.messages)).toEqual(["user: go", "assistant: whole"]);
});

test.each(["", "  ", undefined, 7, [{ type: "video" }]])("input %j is refused, and changes nothing", async (input) => {
  const { session } = await open([]);
  expect((await session.send(input).result).error.code).toBe("invalid_input");
  expect(await session.store.list()).toEqual([]);
});

test.each([
  { engine: undefined },
  { maxSteps: 0 },
  { plugins: [Promise.resolve()] },
  { plugins: tools },
  { concurrency: Number.NaN },
])("option %j is refused", (options) => {
  expect(() => createAgent({ engine: scripted([]), ...options })).toThrow(
    expect.objectContaining({ code: "invalid_config" }),
  );
});

describe("aborting", () => {
  test("keeps the partial text, even if the engine ignores its signal", async () => {
    const generate = (_, emit) => {
      emit({ type: "text_delta", text: "So far" });
      return never();
    };
    const session = await createAgent({ engine: { id: "stuck", generate } }).session();
    const controller = new AbortController();
    const run = session.send("go", { signal: controller.signal });
    for await (const { type } of run) if (type === "text_delta") controller.abort();
    expect(await run.result).toMatchObject({ status: "aborted", text: "So far" });
    expect(lines(session.messages)).toEqual(["user: go", "assistant: So far"]);
  });

  test("by leaving the loop stops running tools, starts no more, and is not undone by `resume`", async () => {
    const signals = [];
    const started = gate();
    const hang = simple("hang", (_, { signal }) => {
      signals.push(signal);
      started.open();
      return never();
    });
    const { session, engine } = await open([calls("hang", "hang")], { tools: [hang], concurrency: 1 });
    const run = session.send("go");
    for await (const { type } of run) if (type === "tool_start" && (await started.then(() => true))) break;
    expect((await run.result).status).toBe("aborted");
    expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
    expect(results(session).map(({ error }) => error)).toEqual(["aborted", "aborted"]);
    await session.resume().result;
    expect([engine.requests.length, session.status]).toEqual([1, "idle"]);
  });

  test("before the start sends and stores nothing", async () => {
    const { session, engine } = await open(["no"]);
    expect((await session.send("go", { signal: AbortSignal.abort() }).result).status).toBe("aborted");
    expect([engine.requests, session.messages]).toEqual([[], []]);
  });
});

describe("chat and chatStream", () => {
  const script = [{ thinking: "hm", text: "Wait.", ...calls("ping") }, "All done."];

  test("give the answer, and the text of every step", async () => {
    expect(await (await open(script, { tools })).session.chat("go")).toBe("All done.");
    expect((await collect((await open(script, { tools })).session.chatStream("go"))).join("")).toBe(
      "Wait.\n\nAll done.",
    );
  });

  test("go through a fresh formatter", async () => {
    const formatter = vi.fn(() => ({
      push: (text) => text.toUpperCase(),
      flush: () => "!",
      toolCall: ({ name }) => `<${name}>`,
    }));
    const { session } = await open([...script, "again"], { tools, formatter });
    expect(await session.chat("go", { stream: false })).toBe("WAIT.<ping>\n\nALL DONE.!");
    expect((await collect(session.chatStream("go"))).join("")).toBe("AGAIN!");
    expect(formatter).toHaveBeenCalledTimes(2);
  });

  test("fail unless the run is done", async () => {
    const { session } = await open(() => calls("ping"), { tools: [{ ...tools[0], needsApproval: true }] });
    await expect(session.chat("go")).rejects.toMatchObject({ code: "paused" });
    await expect(collect(session.chatStream("go"))).rejects.toMatchObject({ code: "paused" });
  });

  test("cancelling the stream aborts the model call", async () => {
    const engine = scripted(["word ".repeat(1000)], { delayMs: 5 });
    const reader = (await createAgent({ engine }).session()).chatStream("go").getReader();
    await reader.read();
    await reader.cancel();
    expect(engine.requests[0].signal.aborted).toBe(true);
  });
});

test("typed output is corrected until it is valid", async () => {
  const { session, engine } = await open([calls("ping"), '{"n":"1"}', '```json\n{"n":1}\n```'], { tools });
  expect((await session.send("go", { output: z.object({ n: z.number() }) }).result).output).toEqual({ n: 1 });
  expect(lines(engine.requests[2].messages).at(-1)).toMatch(/^user: That answer is invalid:\nn: /);
});

test("a reply that says it ended in an error fails the run, and its calls never run", async () => {
  const { session } = await open(() => ({ ...calls("ping"), finishReason: "error" }), { tools });
  expect([(await session.send("go").result).error.code, results(session)]).toEqual(["provider", []]);
});

test("a signal that is not one fails the run, and does not reject", async () => {
  const { session } = await open([]);
  expect((await session.send("go", { signal: new AbortController() }).result).status).toBe("failed");
});

test("a send straight after an abort is not busy", async () => {
  const { session } = await open(({ messages }) => (textOf(messages.at(-1)) === "slow" ? never() : "ok"));
  session.send("slow").abort();
  expect(await session.chat("again")).toBe("ok");
});

test("a state updater that mutates changes neither the log nor a second attempt", async () => {
  const { agent, session } = await open([]);
  await session.setState("list", []);
  const other = await agent.session(session.id);
  const add = (holder, item) => holder.setState("list", (list) => list.push(item) && list);
  await Promise.all([add(session, "milk"), add(other, "tea")]);
  expect((await agent.store.read(session.id)).slice(1).map(({ value }) => value)).toEqual([
    [],
    ["milk"],
    ["milk", "tea"],
  ]);
});

test("a name in place of an engine fails before the history changes", async () => {
  const { session } = await open([]);
  expect([(await session.send("go", { engine: "openai/m" }).result).error.code, session.messages]).toEqual([
    "invalid_config",
    [],
  ]);
});
