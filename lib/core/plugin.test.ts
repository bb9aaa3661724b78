import { createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { call, calls, collect, gate, lines, open, results, simple } from "../../e2e/support/helpers.ts";

const double = simple("double", ({ n }) => `${n * 2}`, { input: z.object({ n: z.number() }) });
const doubling = { calls: [call("double", { n: 1 })] };

test("wrappers nest, the first plugin outermost", async () => {
  const order = [];
  const tracing = (name) => {
    const trace = (kind) => (input, next) => {
      order.push(`${name} ${kind}`);
      return next(input);
    };
    return { name, wrapRun: trace("run"), wrapModel: trace("model"), wrapTool: trace("tool") };
  };
  await (await open([doubling, "ok"], { tools: [double], plugins: [tracing("a"), tracing("b")] })).session.chat("go");
  expect(order.join()).toBe("a run,b run,a model,b model,a tool,b tool,a model,b model");
});

test("wrappers change input, and a changed tool input is validated", async () => {
  const inputs = [{ n: 21 }, { n: "x" }];
  const plugin = {
    name: "edit",
    wrapRun: (run, next) => next({ ...run, input: `${run.input}!` }),
    wrapModel: (request, next) => next({ ...request, temperature: 2 }),
    wrapTool: (use, next) => next({ ...use, input: inputs.shift() }),
  };
  const { session, engine } = await open([doubling, doubling, "ok"], { tools: [double], plugins: [plugin] });
  await session.chat("go");
  expect([textOf(session.messages[0]), engine.requests[0].temperature]).toEqual(["go!", 2]);
  expect(results(session).map((result) => result.error ?? textOf(result))).toEqual(["42", "invalid"]);
});

test("wrapModel can answer by itself, or call again", async () => {
  const cached = { name: "cache", wrapModel: async () => ({ content: [{ type: "text", text: "cached" }] }) };
  expect(await collect((await open([], { plugins: [cached] })).session.chatStream("go"))).toEqual(["cached"]);

  const again = { name: "again", wrapModel: (request, next) => next(request).catch(() => next(request)) };
  const run = (await open([{ error: new Error("boom") }, "ok"], { plugins: [again] })).session.send("go");
  expect((await collect(run)).find(({ type }) => type === "retry").error.message).toBe("boom");
  expect((await run.result).text).toBe("ok");
});

test("wrapRun can call again without saying the input twice", async () => {
  const again = { name: "again", wrapRun: (run, next) => next(run).catch(() => next(run)) };
  const { session } = await open([{ error: new Error("boom") }, "ok"], { plugins: [again] });
  await session.chat("go");
  expect(lines(session.messages)).toEqual(["user: go", "assistant: ok"]);
});

test("a wrapRun that skips next is a custom pipeline", async () => {
  const pipeline = {
    name: "one-round",
    async wrapRun(run) {
      await run.addMessage("user", run.input);
      await run.callModel({ instructions: "Plan." });
      await run.runTools();
      await run.addMessage("assistant", `Result: ${textOf(run.session.messages.at(-1))}`);
      return {};
    },
  };
  const { session, engine } = await open([doubling], { tools: [double], plugins: [pipeline] });
  expect([await session.chat("go"), engine.requests[0].instructions]).toEqual(["Result: 2", "Plan."]);
});

test("plugins bring instructions and tools, fixed or by step", async () => {
  const unlock = simple("unlock", (_, { session }) => session.setState("open", true));
  const plugins = [
    { name: "a", instructions: "A.", tools: [unlock] },
    {
      name: "b",
      instructions: async () => ({ text: "B.", replace: true }),
      tools: ({ session }) => (session.getState("open") ? [double] : []),
    },
  ];
  const { session, engine } = await open([calls("unlock"), doubling, "ok"], { instructions: "Own.", plugins });
  await session.chat("go");
  expect(engine.requests.map(({ tools }) => tools.length)).toEqual([1, 2, 2]);
  expect(engine.requests[2].tools).toBe(engine.requests[1].tools);
  expect(engine.requests[0].instructions).toBe("B.\n\nA.");
});

test("name clashes fail at once", () => {
  const engine = scripted([]);
  expect(() => createAgent({ engine, plugins: [{ name: "a" }, { name: "a" }] })).toThrow(/Two plugins are named "a"/);
  expect(() => createAgent({ engine, tools: [double], plugins: [{ name: "a", tools: [double] }] })).toThrow(
    /Two tools/,
  );
});

test("listeners that throw do not affect the run", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const onEvent = vi.fn(() => Promise.reject(new Error("late")));
  const { session } = await open(["ok"], { plugins: [{ name: "bad", onEvent }] });
  const stop = session.subscribe(() => {
    throw new Error("now");
  });
  expect(await session.chat("go")).toBe("ok");
  stop();
  expect(onEvent.mock.calls.at(-1)[0].type).toBe("run_end");
  expect(new Set(logged.mock.calls.map(([error]) => error.message))).toEqual(new Set(["now", "late"]));
});

test("moves that a plugin asks for at once take turns", async () => {
  const run = vi.fn();
  const wrapRun = async (pipeline) => {
    await pipeline.addMessage("user", "go");
    await Promise.all([pipeline.callModel(), pipeline.callModel(), pipeline.runTools(), pipeline.runTools()]);
    return {};
  };
  const { agent, session } = await open(() => calls("t"), {
    tools: [simple("t", run)],
    plugins: [{ name: "eager", wrapRun }],
  });
  await session.chat("go");
  expect([run.mock.calls.length, (await agent.session(session.id)).messages.length]).toEqual([1, 5]);
});

test("a wrapRun that returns early stops the loop that it left behind", async () => {
  const started = gate();
  const hang = simple("hang", (_, { signal }) => gate(started.open(signal)));
  const wrapRun = (run, next) => Promise.race([next(run), started.then(() => ({ text: "early" }))]);
  const { session } = await open([calls("hang")], { tools: [hang], plugins: [{ name: "race", wrapRun }] });
  expect([await session.chat("go"), (await started).aborted, results(session)[0].error]).toEqual([
    "early",
    true,
    "aborted",
  ]);
});

test("if a wrapper throws after the tool ran, the model is told that it ran", async () => {
  const wrapTool = (use, next) => next(use).then(() => Promise.reject(new Error("oops")));
  const { session } = await open([doubling, "ok"], { tools: [double], plugins: [{ name: "bad", wrapTool }] });
  await session.chat("go");
  expect(textOf(results(session)[0])).toBe("Error: The tool ran, but its result was lost: oops");
});

test("chat with a formatter leaves out text that a retry voided", async () => {
  const again = { name: "again", wrapModel: (request, next) => next(request).catch(() => next(request)) };
  const formatter = () => ({ push: (text) => text, flush: () => "" });
  const { session } = await open([{ text: "It is", error: new Error("boom") }, "It is 5."], {
    plugins: [again],
    formatter,
  });
  expect(await session.chat("go")).toBe("It is 5.");
});
