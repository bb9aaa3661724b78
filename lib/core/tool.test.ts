import { getEventListeners } from "node:events";
import { Validator } from "@cfworker/json-schema";
import fc from "fast-check";
import { createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { call, calls, gate, never, open, results, simple } from "../../e2e/support/helpers.ts";

/** Runs one reply's calls, and gives their results. */
async function resultsOf(reply, tools, options) {
  const { session } = await open([reply, "ok"], { tools, ...options });
  expect((await session.send("go", { app: { user: 7 } }).result).status).toBe("done");
  return results(session);
}

test("a tool gets parsed input, the app's context and a call id", async () => {
  const run = vi.fn(() => ({ n: 1 }));
  const input = z.object({ city: z.string().transform((city) => city.length), unit: z.string().default("c") });
  const [result] = await resultsOf({ calls: [call("t", { city: "Oslo" })] }, [simple("t", run, { input })]);
  expect(run).toHaveBeenCalledWith(
    { city: 4, unit: "c" },
    expect.objectContaining({ app: { user: 7 }, callId: result.callId }),
  );
  expect(textOf(result)).toBe('{"n":1}');
});

test.each([
  ["a duplicate name", [simple("a", never), simple("a", never)]],
  ["a space in a name", [simple("a b", never)]],
  ["a long name", [simple("a".repeat(65), never)]],
  ["a schema that is not an object's", [simple("a", never, { input: z.string() })]],
  ["a schema with no JSON form", [simple("a", never, { input: z.object({ at: z.date() }) })]],
])("%s fails at createAgent", (_, tools) => {
  expect(() => createAgent({ engine: scripted([]), tools })).toThrow(
    expect.objectContaining({ code: "invalid_config" }),
  );
});

const plain = Object.freeze({ type: "object", properties: { n: { type: "integer", minimum: 1 } }, required: ["n"] });

test.each([
  ["an unknown tool", call("nope"), plain, /Unknown tool "nope". The tools are: t/],
  ["invalid input, by JSON Schema", call("t", { n: 0 }), plain, /n: 0 is less than 1/],
  ["invalid input, by zod", call("t", { n: "x" }), z.object({ n: z.number() }), /n: .*expected number/],
  ["a missing key that objects inherit", call("t"), { required: ["constructor"] }, /constructor/],
  ["malformed JSON", call("t", '{"n": 1,'), plain, /not a valid JSON object/],
  ["an object closed too early", call("t", '{"n": 1}, "m": 2'), plain, /not a valid JSON object/],
  ["an array", call("t", "[1]"), plain, /not a valid JSON object/],
  ["endless nesting", call("t", `{"n":${"[".repeat(50_000)}${"]".repeat(50_000)}}`), plain, /nested too deeply/],
])("%s goes back as a correction", async (_, bad, input, correction) => {
  const run = vi.fn();
  const [result] = await resultsOf({ calls: [bad] }, [simple("t", run, { input })]);
  expect([result.error, run.mock.calls]).toEqual(["invalid", []]);
  expect(textOf(result)).toMatch(correction);
});

test("after a length stop, complete calls run and the cut one does not", async () => {
  const reply = { calls: [call("t", "{} junk"), call("t", "")], finishReason: "length" };
  expect((await resultsOf(reply, [simple("t", () => "ran")])).map(textOf)).toEqual([
    "ran",
    expect.stringMatching(/cut off/),
  ]);
});

test("plain JSON Schema lets through just what a full validator does, and changes nothing that is valid", async () => {
  const key = fc.constantFrom("a", "b");
  const type = fc.constantFrom("string", "number", "integer", "boolean", "null", "array", "object");
  const { schema, value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(0, 1.5, 3, "a", true, null),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    ),
    schema: fc.oneof(
      { maxDepth: 2 },
      fc.boolean(),
      fc.constantFrom({ enum: ["a", 3] }, { minimum: 1 }, { maximum: 2 }, { minLength: 2 }, { required: ["a"] }),
      fc.record({ type: fc.oneof(type, fc.uniqueArray(type, { minLength: 1 })) }),
      fc.record({ items: tie("schema") }),
      fc.record({ properties: fc.dictionary(key, tie("schema")), additionalProperties: tie("schema") }),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(schema, value, async (rule, v) => {
      const input = { type: "object", properties: { v: rule } };
      const ran = [];
      await resultsOf({ calls: [call("t", { v })] }, [simple("t", (value) => ran.push(value), { input })]);
      const isValid = (value) => new Validator(structuredClone(input), "2020-12").validate(value).valid;
      if (isValid({ v })) expect(ran).toEqual([{ v }]);
      else expect(ran.filter((repaired) => !isValid(repaired))).toEqual([]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("calls run 5 at a time, a slow one holds up no other, and results keep call order", async () => {
  const othersDone = gate();
  let [running, peak, finished] = [0, 0, 0];
  const work = async ({ n }) => {
    peak = Math.max(peak, ++running);
    await (n ? new Promise((resolve) => setTimeout(resolve, 10)) : othersDone);
    running--;
    if (++finished === 11) othersDone.open();
    return `${n}`;
  };
  const numbers = Array.from({ length: 12 }, (_, n) => n);
  const done = await resultsOf({ calls: numbers.map((n) => call("t", { n })) }, [simple("t", work, { input: {} })]);
  expect([peak, done.map(textOf)]).toEqual([5, numbers.map(String)]);
});

test.each([
  [{}, 1],
  [{ idempotent: true }, 4],
  [{ idempotent: true, maxRetries: 1 }, 2],
])("with %j, a tool that times out after 15 s is tried %i times", async (options, attempts) => {
  vi.useFakeTimers();
  const run = vi.fn(never);
  const finished = resultsOf(calls("t"), [simple("t", run, options)]);
  await vi.advanceTimersByTimeAsync(14_999);
  expect(run.mock.calls.map(([, { signal }]) => signal.aborted)).toEqual([false]);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
  expect((await finished)[0].error).toBe("timeout");
  expect(run.mock.calls.map(([, { signal }]) => signal.aborted)).toEqual(Array(attempts).fill(true));
});

const broken = simple("broken", () => Promise.reject(new Error("boom")), { idempotent: true });

test("a tool that throws is not retried, and the model is told", async () => {
  const run = vi.fn(broken.run);
  const [result] = await resultsOf(calls("broken"), [{ ...broken, run }]);
  expect([result.error, textOf(result), run.mock.calls.length]).toEqual(["failed", "Error: boom", 1]);
});

test("onToolError can stop the run, or give another result", async () => {
  const { session } = await open([calls("broken", "broken")], { tools: [broken], onToolError: "stop", concurrency: 1 });
  expect((await session.send("go").result).error).toMatchObject({ code: "tool_failed", cause: { message: "boom" } });
  expect(results(session).map(({ error }) => error)).toEqual(["failed", "aborted"]);
  const onToolError = (error, { name }) => ({ content: `${name}/${error.message}` });
  expect((await resultsOf(calls("broken"), [broken], { onToolError })).map(textOf)).toEqual(["broken/boom"]);
});

test("any number of calls and runs put one listener on a signal, since Node warns of more than ten", async () => {
  const { signal } = new AbortController();
  const seen = [];
  const runSignals = new Set();
  const listenersOn = (target) => getEventListeners(target, "abort").length;
  const count = simple("count", async () => {
    await new Promise((resolve) => setTimeout(resolve));
    seen.push([signal, ...runSignals].map(listenersOn));
  });
  const spy = { name: "spy", onEvent: (_event, context) => runSignals.add(context.signal) };
  const options = { tools: [count], plugins: [spy], concurrency: 20 };
  const runs = await Promise.all([1, 2].map(() => open([calls(...Array(20).fill("count")), "ok"], options)));
  await Promise.all(runs.map(({ session }) => session.chat("go", { signal })));
  expect([seen.length, runSignals.size, Math.max(...seen.flat())]).toEqual([40, 2, 1]);
  expect(listenersOn(signal)).toBe(0);
});

test("a signal that a framework has wrapped in a proxy still aborts the run", async () => {
  const controller = new AbortController();
  const get = (target, key) => (typeof target[key] === "function" ? target[key].bind(target) : target[key]);
  const stop = simple("stop", () => never(controller.abort()));
  const { session } = await open([calls("stop")], { tools: [stop] });
  expect((await session.send("go", { signal: new Proxy(controller.signal, { get }) }).result).status).toBe("aborted");
});

test("a result has details for the UI, and can end the run", async () => {
  const finish = simple("finish", () => ({ content: "bye", details: { at: new Date(0) }, endRun: true }));
  const { session, engine } = await open([calls("finish")], { tools: [finish] });
  expect((await session.send("go").result).status).toBe("done");
  expect([engine.requests.length, session.status]).toEqual([1, "idle"]);
  expect(results(session)[0].details).toEqual({ at: "1970-01-01T00:00:00.000Z" });
});

test.each([
  [undefined, ""],
  [{}, "{}"],
  [{ error: "not found" }, '{"error":"not found"}'],
  [{ content: "x", error: "stale" }, '{"content":"x","error":"stale"}'],
  [{ title: "a", content: "b" }, '{"title":"a","content":"b"}'],
  [{ content: { a: 1 }, details: 2 }, '{"a":1}'],
  [{ content: [] }, "[]"],
])("a tool that returns %j gives the model %j", async (value, text) => {
  const [result] = await resultsOf(calls("t"), [simple("t", () => value)]);
  expect([textOf(result), result.error]).toEqual([text, undefined]);
});

test("a result that is not JSON is reported as having run", async () => {
  const [result] = await resultsOf(calls("t"), [simple("t", () => ({ n: 1n }))]);
  expect(textOf(result)).toMatch(/^The tool ran, but its result is unusable/);
});

test("an oversized result is cut between characters, with a note", async () => {
  const [result] = await resultsOf(calls("t"), [simple("t", () => "😀".repeat(10))], { maxResultLength: 5 });
  expect(textOf(result)).toBe("😀😀\n[Truncated: 16 more characters]");
});

test("a tool cannot change the history through its input", async () => {
  const mutate = simple("t", (input) => input.list.push(2), { input: {} });
  const { session } = await open([{ calls: [call("t", { list: [1] })] }, "ok"], { tools: [mutate] });
  await session.chat("go");
  expect(session.messages[1].content[0].input).toEqual({ list: [1] });
});

test.each(["text", "an object"])("arguments past the limit are refused, as %s", async (form) => {
  const input = { a: "x".repeat(16e6) };
  const { session } = await open([{ calls: [call("t", form === "text" ? JSON.stringify(input) : input)] }, "ok"], {
    tools: [simple("t", never)],
  });
  await session.chat("go", { stream: false });
  expect(textOf(results(session)[0])).toMatch(/too long/);
});

test("__proto__ in arguments, a result or a tool's name is only data", async () => {
  const json = '{"__proto__":{"polluted":true}}';
  const echo = simple("__proto__", (input) => ({ content: input, details: input }), { input: { minProperties: 1 } });
  const [result] = await resultsOf({ calls: [call("__proto__", json)] }, [echo]);
  expect([textOf(result), JSON.stringify(result.details), {}.polluted]).toEqual([json, json, undefined]);
});
