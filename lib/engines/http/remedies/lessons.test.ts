import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { describe, expect, test, vi } from "vitest";
import { simple } from "../../../../e2e/support/helpers.ts";
import { called, refused, said, wired } from "../../../../e2e/support/providers/wire.ts";

const tools = [simple("t", () => "fine")];

/** A reply in every protocol's shape at once. */
const ok = () =>
  Response.json({
    choices: [{ message: { content: "ok" } }],
    content: [{ type: "text", text: "ok" }],
    candidates: [{ content: { parts: [{ text: "ok" }] }, finishReason: "STOP" }],
  });

const level = (body) => body.generationConfig.thinkingConfig?.thinkingLevel;

describe("a refusal is learnt once", () => {
  test.each([
    [
      "Unsupported value: 'none'. Supported values for reasoning_effort are: 'medium' and 'high'.",
      { thinking: "off" },
      (body) => body.reasoning_effort,
      "none",
      "medium",
      1,
    ],
    [
      "reasoning_effort 'medium' is not supported",
      { thinking: "medium" },
      (body) => body.reasoning_effort,
      "medium",
      "high",
      1,
    ],
    [
      "Unrecognized request argument supplied: reasoning_effort",
      { thinking: "low" },
      (body) => body.reasoning_effort,
      "low",
      undefined,
      1,
    ],
    [
      "Function tools with reasoning_effort are not supported",
      { tools },
      (body) => body.reasoning_effort,
      undefined,
      "none",
      0,
    ],
    [
      "'temperature' does not support 0.2 with this model.",
      { temperature: 0.2 },
      (body) => body.temperature,
      0.2,
      undefined,
      1,
    ],
    ["temperature must be between 0 and 1.5", { temperature: 2 }, (body) => body.temperature, 2, 1.5, 1],
    [
      "'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
      { maxOutputTokens: 9 },
      (body) => body.max_completion_tokens,
      undefined,
      9,
      0,
    ],
    [
      "max_tokens is too large: 50000. This model supports at most 16384 completion tokens.",
      { maxOutputTokens: 50_000 },
      (body) => body.max_tokens,
      50_000,
      16_384,
      1,
    ],
    ["stream_options: Extra inputs are not permitted", {}, (body) => !!body.stream_options, true, false, 0],
    ["Your organization must be verified to stream this model.", {}, (body) => body.stream, true, false, 1],
    ["System role not supported", { instructions: "Be brief." }, (body) => body.messages[0].role, "system", "user", 0],
    [
      "max_tokens: 32000 > 8192, which is the maximum allowed number of output tokens for m-20270101",
      { make: anthropic },
      (body) => body.max_tokens,
      32_000,
      8192,
      0,
    ],
    [
      '"thinking.type.enabled" is not supported for this model. Use "thinking.type.adaptive".',
      { make: anthropic, thinking: "low" },
      (body) => body.thinking.type,
      "enabled",
      "adaptive",
      0,
    ],
    [
      "tools.0.custom.eager_input_streaming: Extra inputs are not permitted",
      { make: anthropic, tools },
      (body) => body.tools[0].eager_input_streaming,
      true,
      undefined,
      0,
    ],
    [
      "Thinking level MEDIUM is not supported for this model.",
      { make: gemini, thinking: "medium" },
      level,
      "MEDIUM",
      "HIGH",
      1,
    ],
    ["Thinking level is not supported for this model.", { make: gemini, thinking: "low" }, level, "LOW", undefined, 0],
  ])("%s", async (message, { make, ...settings }, read, before, after, warnings) => {
    const { send, requests } = await wired((body) => (read(body) === before ? refused(400, message) : ok()), settings, {
      make,
    });
    for (const run of [await send(), await send()]) expect([run.text, run.warnings.length]).toEqual(["ok", warnings]);
    expect(requests.map(read)).toEqual([before, after, after]);
  });
});

test("a lesson that does not help is forgotten, and the refusal is reported", async () => {
  const { send, requests } = await wired((_, count) => (count < 2 ? refused(400, "temperature is odd") : ok()), {
    temperature: 1,
  });
  expect((await send()).error.message).toContain("temperature is odd");
  await send();
  expect(requests.map(({ temperature }) => temperature)).toEqual([1, undefined, 1]);
});

test("a field of extraBody is never dropped", async () => {
  const { send, requests } = await wired(
    () => refused(400, "temperature is refused"),
    {},
    { extraBody: { temperature: 1 } },
  );
  expect([(await send()).error.code, requests.length]).toEqual(["bad_request", 1]);
});

test("a default output limit gives way to a long prompt, for that request alone", async () => {
  const message = "input length and `max_tokens` exceed context limit: 180000 + 64000 > 200000";
  const { send, requests } = await wired(
    (_, count) => (count ? ok() : refused(400, message)),
    {},
    { make: anthropic, model: "claude-haiku-4-5" },
  );
  await send();
  await send();
  expect(requests.map(({ max_tokens }) => max_tokens)).toEqual([64_000, 20_000, 64_000]);
});

test("a model that takes no tools gets them in its prompt", async () => {
  const { send, requests } = await wired(
    ({ tools, messages }) => {
      if (tools) return refused(400, "library/m does not support tools");
      return said(JSON.stringify(messages).includes("fine") ? "ok" : '[TOOL_CALL]{"name":"t","args":{}}[/TOOL_CALL]');
    },
    { tools },
  );
  expect(await send()).toMatchObject({ text: "ok", warnings: [{ code: "setting" }] });
  expect(requests.map(({ tools }) => !!tools)).toEqual([true, false, false]);
});

describe("a server that ignores tool_choice", () => {
  /** It calls the first tool on offer, unless `isLazy` and nobody has told it to. */
  const ignoring =
    (isLazy) =>
    ({ tools, messages }) => {
      const last = messages.at(-1);
      return !tools || last.role === "tool" || (isLazy && !/Call/.test(last.content))
        ? said("ok")
        : called(tools[0].function.name);
    };

  test.each([
    ["none", false, []],
    ["required", true, ["a"]],
    [{ name: "b" }, false, ["b"]],
  ])("is still held to %j", async (toolChoice, isLazy, expected) => {
    const ran = [];
    const { send } = await wired(ignoring(isLazy), {
      toolChoice,
      tools: ["a", "b"].map((name) => simple(name, () => ran.push(name))),
    });
    expect([(await send()).text, ran]).toEqual(["ok", expected]);
    expect((await send()).events.filter(({ type }) => type === "retry")).toEqual([]);
  });

  test("is reported if nothing helps", async () => {
    const { send, requests } = await wired(() => said("No."), { tools, toolChoice: "required" });
    expect([(await send()).warnings.at(-1).message, requests.length]).toEqual(["m did not keep to toolChoice.", 2]);
  });
});

test.each([
  [400, { code: "tool_use_failed", message: "Failed to call a function.", failed_generation: "<function=t>{" }],
  [500, { message: "XML syntax error on line 3: Invalid API key" }],
  [500, { message: "error parsing tool call: invalid character ']'" }],
])("a call that the server rejects with HTTP %i is corrected", async (status, error) => {
  const run = vi.fn();
  const { send, requests } = await wired((_, count) => (count ? ok() : refused(status, error)), {
    tools: [simple("t", run)],
  });
  expect([(await send()).text, run.mock.calls]).toEqual(["ok", []]);
  expect(requests[1].messages.at(-1)).toMatchObject({ role: "tool", content: expect.stringContaining(error.message) });
});

test("a gateway gets chat completions for any model, until it asks for Responses", async () => {
  const paths = [];
  const answer = (_body, count, url) => {
    paths.push(url.split("/").at(-1));
    return [ok(), refused(404, "This model is only supported in v1/responses."), refused(404, "Not Found")][count];
  };
  const { send } = await wired(answer, { tools }, { model: "gpt-5.2-pro" });
  expect([(await send()).text, (await send()).error.message]).toEqual([
    "ok",
    expect.stringContaining("only supported"),
  ]);
  expect(paths).toEqual(["completions", "completions", "responses"]);
});
