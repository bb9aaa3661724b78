import { AsyncLocalStorage } from "node:async_hooks";
import { context, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import { AgentError, createAgent } from "tabagent";
import { subagent, telemetry } from "tabagent/plugins";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test } from "vitest";
import { call, calls, gate, never, open, simple } from "../../../e2e/support/helpers.ts";

function tracing() {
  const spans = [];
  const processor = { onStart: (span) => spans.push(span), onEnd() {} };
  const tracer = new BasicTracerProvider({ spanProcessors: [processor] }).getTracer("test");
  const parentOf = (span) => spans.find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId);
  const pathOf = (span) => (parentOf(span) ? `${pathOf(parentOf(span))} > ${span.name}` : span.name);
  return {
    tracer,
    spans,
    parentOf,
    paths: () => spans.map(pathOf),
    named: (name) => spans.find((span) => span.name === name),
    endings: () => spans.map(({ ended, attributes, status }) => ended && [attributes["tabagent.outcome"], status.code]),
  };
}

const { UNSET, ERROR } = SpanStatusCode;

test("a run holds its model calls and its parallel tools, with no context manager", async () => {
  const { tracer, paths, named, endings } = tracing();
  const second = gate();
  const tools = [simple("a", () => second), simple("b", () => second.open("ok"))];
  const script = [{ ...calls("a", "b"), usage: { inputTokens: 7, outputTokens: 2, cachedTokens: 3 } }, "Done."];
  const { session } = await open(script, { tools, temperature: 0.5, plugins: [telemetry({ tracer, name: "shop" })] });
  await session.chat("Go");
  const inside = ["chat scripted", "execute_tool a", "execute_tool b", "chat scripted"];
  expect(paths()).toEqual(["invoke_agent shop", ...inside.map((name) => `invoke_agent shop > ${name}`)]);
  expect(endings()).toEqual(Array(5).fill(["done", UNSET]));
  expect(named("chat scripted").kind).toBe(SpanKind.CLIENT);
  expect(named("chat scripted").attributes).toMatchObject({
    "gen_ai.operation.name": "chat",
    "gen_ai.conversation.id": session.id,
    "gen_ai.provider.name": "scripted",
    "gen_ai.request.temperature": 0.5,
    "gen_ai.response.finish_reasons": ["tool_calls"],
    "gen_ai.usage.input_tokens": 7,
    "gen_ai.usage.cache_read.input_tokens": 3,
  });
  expect(named("invoke_agent shop").attributes["gen_ai.usage.output_tokens"]).toBe(2);
});

test.each([false, true])("each subagent's run is under its own call, persistent: %s", async (persistent) => {
  const { tracer, spans, parentOf } = tracing();
  const plugins = () => [telemetry({ tracer, content: true })];
  const agent = createAgent({ engine: scripted(() => "Found.", { delayMs: 1 }), plugins: plugins() });
  const tools = [subagent({ name: "scout", description: "Looks", agent, persistent })];
  const script = [{ calls: [call("scout", { task: "north" }), call("scout", { task: "south" })] }, "Done."];
  await (await open(script, { tools, plugins: plugins() })).session.chat("Go");
  const pairs = spans
    .filter((span) => parentOf(span)?.name === "invoke_agent scout")
    .map((span) => [
      JSON.parse(span.attributes["gen_ai.input.messages"]).at(-1).parts[0].content,
      JSON.parse(parentOf(parentOf(span)).attributes["gen_ai.tool.call.arguments"]).task,
    ]);
  expect(pairs.sort()).toEqual([
    ["north", "north"],
    ["south", "south"],
  ]);
});

test("with a context manager, the app's spans go above and below", async () => {
  const storage = new AsyncLocalStorage();
  context.setGlobalContextManager({
    active: () => storage.getStore() ?? ROOT_CONTEXT,
    with: (active, work, self, ...args) => storage.run(active, () => work.apply(self, args)),
    disable() {},
  });
  onTestFinished(() => context.disable());
  const { tracer, paths } = tracing();
  const tools = [simple("a", () => tracer.startSpan("query").end())];
  const { session } = await open([calls("a"), "Done."], { tools, plugins: [telemetry({ tracer })] });
  await tracer.startActiveSpan("request", () => session.chat("Go"));
  expect(paths()).toContain("request > invoke_agent > execute_tool a > query");
});

test.each([false, true])("content: %s holds for errors' messages too", async (content) => {
  const { tracer, spans } = tracing();
  const fail = () => Promise.reject(new TypeError("private-throw"));
  const tools = [simple("a", () => "private-result", { input: { type: "object" } }), simple("b", fail)];
  const script = [
    { text: "private-reply", calls: [call("a", { q: "private-input" }), call("b")] },
    { error: new AgentError("provider", "private-error") },
  ];
  const options = { tools, instructions: "private-rules", plugins: [telemetry({ tracer, content })] };
  await (await open(script, options)).session.send("private-prompt").result;
  const recorded = JSON.stringify(
    spans.map(({ name, attributes, status, events }) => [name, attributes, status, events]),
  );
  expect(new Set(recorded.match(/private-\w+/g)).size).toBe(content ? 7 : 0);
  expect(spans.filter(({ status }) => status.code === ERROR).map(({ name }) => name)).toEqual([
    "invoke_agent",
    "execute_tool b",
    "chat scripted",
  ]);
  expect(spans.flatMap(({ attributes }) => attributes["error.type"] ?? [])).toEqual([
    "provider",
    "TypeError",
    "provider",
  ]);
});

test("a pause and a denial are not errors", async () => {
  const { tracer, endings } = tracing();
  const tools = [simple("pay", () => "Paid", { needsApproval: true })];
  const { session } = await open([calls("pay"), "Fine."], { tools, plugins: [telemetry({ tracer })] });
  const { pending } = await session.send("Go").result;
  await session.answer(pending[0].id, "deny").result;
  expect(endings()).toEqual(["paused", "done", "paused", "done", "denied", "done"].map((outcome) => [outcome, UNSET]));
});

test("an abort ends every span, even of a model call that never settles", async () => {
  const { tracer, endings } = tracing();
  const asked = gate();
  const { session } = await open(() => asked.open() ?? never(), { plugins: [telemetry({ tracer })] });
  const run = session.send("Go");
  await asked;
  run.abort();
  await run.result;
  expect(endings()).toEqual(Array(2).fill(["aborted", UNSET]));
});

test("a run's timeout is an error", async () => {
  const { tracer, spans } = tracing();
  const { session } = await open(never, { plugins: [telemetry({ tracer })] });
  await session.send("Go", { timeoutMs: 20 }).result;
  expect([spans[0].ended, spans[0].attributes["error.type"]]).toEqual([true, "timeout"]);
});

test("it needs a tracer, and takes one that records nothing", async () => {
  expect(() => telemetry({})).toThrow(/needs a tracer/);
  const { session } = await open(["Hi."], { plugins: [telemetry({ tracer: trace.getTracer("none") })] });
  expect(await session.chat("Go")).toBe("Hi.");
});
