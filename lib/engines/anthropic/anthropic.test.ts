import { createAgent } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { describe, expect, test, vi } from "vitest";
import { calls, simple } from "../../../e2e/support/helpers.ts";
import { ANTHROPIC, CHAT, readReply, serve, talk } from "../../../e2e/support/providers/protocols.ts";
import { testRecordings } from "../../../e2e/support/providers/recordings.ts";

testRecordings("anthropic", anthropic);

const tools = [simple("t", () => "fine")];
const budget = (budget_tokens) => ({ type: "enabled", budget_tokens });
const adaptive = { type: "adaptive", display: "summarized" };
const disabled = { type: "disabled" };

describe("settings", () => {
  test.each([
    ["claude-haiku-4-5", undefined, { max_tokens: 64_000, temperature: 0.5 }],
    ["claude-haiku-4-5", "off", { max_tokens: 64_000, temperature: 0.5, thinking: disabled }],
    ["claude-haiku-4-5", 10, { max_tokens: 64_000, thinking: budget(1024) }],
    ["claude-sonnet-4-20250514", "high", { max_tokens: 64_000, thinking: budget(16_384) }],
    ["claude-3-5-haiku-latest", "high", { max_tokens: 8192, temperature: 0.5 }],
    ["claude-opus-4-6", 3000, { max_tokens: 128_000, thinking: budget(3000) }],
    ["claude-opus-4-6", "low", { max_tokens: 128_000, thinking: adaptive, output_config: { effort: "low" } }],
    ["claude-opus-4-7", 3000, { max_tokens: 128_000, thinking: adaptive, output_config: { effort: "medium" } }],
    ["claude-opus-4-7", undefined, { max_tokens: 128_000 }],
    ["claude-sonnet-5", undefined, { max_tokens: 128_000 }],
    ["claude-sonnet-5", "off", { max_tokens: 128_000, thinking: disabled }],
    ["claude-sonnet-5-5", "off", { max_tokens: 128_000, thinking: { type: "between_tools" } }],
    ["claude-opus-5-5", "off", { max_tokens: 128_000, thinking: adaptive, output_config: { effort: "low" } }],
    ["claude-fable-5", 0, { max_tokens: 128_000, thinking: adaptive, output_config: { effort: "low" } }],
  ])("%s with thinking %s", async (model, thinking, expected) => {
    const { session, requests } = await talk(ANTHROPIC, [], { thinking, temperature: 0.5 }, { model });
    await session.chat("go");
    expect(requests[0]).toEqual({ model, stream: true, messages: expect.anything(), ...expected });
  });

  test("max_tokens is the given figure, or the budget more where that is too low", async () => {
    const { session, requests } = await talk(ANTHROPIC, [], { thinking: 2000 });
    for (const maxOutputTokens of [3000, 2000]) await session.chat("go", { maxOutputTokens });
    expect(requests.map(({ max_tokens }) => max_tokens)).toEqual([3000, 4000]);
  });

  test.each([
    ["claude-haiku-4-5", { type: "tool", name: "t" }, ["disabled", "disabled", "enabled"]],
    ["claude-sonnet-5", { type: "tool", name: "t" }, ["adaptive", "adaptive", "adaptive"]],
    ["claude-opus-5-5", undefined, ["adaptive", "adaptive", "adaptive"]],
  ])("a forced call on %s, with thinking", async (model, choice, thinking) => {
    const { session, requests } = await talk(ANTHROPIC, [calls("t")], { tools, thinking: "low" }, { model });
    await session.chat("one", { toolChoice: { name: "t" } });
    await session.chat("two");
    expect([requests[0].tool_choice, requests.map((body) => body.thinking.type)]).toEqual([choice, thinking]);
    expect(JSON.stringify(requests[0]).includes("Call the t tool now.")).toBe(!choice);
  });

  test("thinking waits for the end of another model's tool turn, and goes on through its own", async () => {
    const { session } = await talk(CHAT, [calls("t")], { tools, thinking: "low" });
    await session.send("one", { steps: 1 }).result;
    const { engine, requests } = await serve(ANTHROPIC, [
      { text: "ok" },
      { thinking: "Hm", ...calls("t") },
      calls("t"),
    ]);
    await session.resume({ engine }).result;
    await session.chat("two", { engine });
    expect(requests.map(({ thinking }) => thinking.type)).toEqual(["disabled", "enabled", "enabled", "enabled"]);
  });

  test("thinking stays off once another model has taken a step of its tool turn", async () => {
    const { session, requests } = await talk(ANTHROPIC, [{ thinking: "Hm", ...calls("t") }, calls("t")], {
      tools,
      thinking: "low",
    });
    await session.send("go", { steps: 1 }).result;
    await session.resume({ steps: 1, engine: (await serve(CHAT, [calls("t")])).engine }).result;
    await session.resume().result;
    expect(requests.map(({ thinking }) => thinking.type)).toEqual(["enabled", "disabled", "disabled"]);
  });

  test.each(["", "/", "/v1", "/v1/"])("a baseURL that ends in %j works", async (end) => {
    const { url, requests } = await serve(ANTHROPIC);
    await (await createAgent({ engine: anthropic({ model: "m", baseURL: url + end }) }).session()).chat("go");
    expect(requests).toHaveLength(1);
  });
});

describe("the history", () => {
  test("signed, empty and redacted thinking go back unchanged and in order", async () => {
    const replies = [{ thinking: "", redacted: true, text: "Wait.", ...calls("t") }];
    const { session, requests } = await talk(ANTHROPIC, replies, { tools, thinking: "low" });
    await session.chat("go");
    expect(requests[1].messages[1].content).toEqual([
      { type: "thinking", thinking: "", signature: expect.stringMatching(/^SIG/) },
      { type: "redacted_thinking", data: expect.stringMatching(/^SIG/) },
      { type: "text", text: "Wait." },
      { type: "tool_use", id: "toolu_0", name: "t", input: {} },
    ]);
  });

  test("on a model that binds thinking to its prompt, a changed prompt costs the old thinking only", async () => {
    const replies = ["Old", "New"].map((thinking) => ({ thinking, text: "ok" }));
    const { session, requests, refusals } = await talk(ANTHROPIC, replies, {}, { model: "claude-opus-5-5" });
    await session.chat("one");
    await session.setContext("It rains.");
    await session.chat("two");
    await session.chat("three");
    expect(JSON.stringify(requests[2]).match(/Old|New/g)).toEqual(["New"]);
    expect(refusals.splice(0)).toHaveLength(1);
  });

  test.each([
    ["Be brief.", "system"],
    [undefined, "tools"],
  ])("with instructions %j, cache markers end the %s and the last two user turns", async (instructions, field) => {
    const { session, requests } = await talk(ANTHROPIC, [calls("t"), calls("t")], { tools, instructions });
    await session.chat("go");
    const marked = (blocks) => blocks.at(-1).cache_control?.type === "ephemeral";
    expect(marked(requests[2][field])).toBe(true);
    expect(requests[2].messages.map(({ content }) => marked(content))).toEqual([false, false, true, false, true]);
  });

  test("a pipeline that asks twice in a row does not prefill", async () => {
    const wrapRun = async (run, next) => {
      const result = await next(run);
      await run.callModel();
      return result;
    };
    const { session, requests } = await talk(ANTHROPIC, [], { plugins: [{ name: "twice", wrapRun }] });
    await session.chat("go");
    expect(requests[1].messages.map(({ role }) => role)).toEqual(["user", "assistant", "user"]);
  });
});

describe("reading", () => {
  const start = (index, content_block) => ({ type: "content_block_start", index, content_block });
  const json = (index, partial_json) => ({
    type: "content_block_delta",
    index,
    delta: { type: "input_json_delta", partial_json },
  });
  const use = (input) => ({ type: "tool_use", id: "1", name: "t", input });
  const stop = { type: "message_stop" };

  test.each([
    ["in the first event of the block", [start(0, use({ n: 1 })), stop]],
    ["there and again as deltas", [start(0, use({ n: 1 })), json(0, '{"n":'), json(0, "1}"), stop]],
    ["in message_start", [{ type: "message_start", message: { content: [use({ n: 1 })] } }, stop]],
    [
      "after a server tool",
      [start(0, { type: "server_tool_use" }), json(0, "{}"), start(1, use({})), json(1, '{"n":1}'), stop],
    ],
  ])("arguments %s", async (_, events) => {
    const { parts } = await readReply(ANTHROPIC, events);
    expect(parts.filter(({ type }) => type !== "provider_tool")).toMatchObject([{ name: "t", input: { n: 1 } }]);
  });

  test("a call that a length stop cut does not run, though the whole reply closed its JSON", async () => {
    const { parts } = await readReply(ANTHROPIC, {
      content: [use({ n: 1 }), use({ path: "a" })],
      stop_reason: "max_tokens",
    });
    expect(parts.map(({ error }) => error)).toEqual([undefined, expect.stringContaining("cut off")]);
  });

  test("a repeated message_start is skipped, and another message's is a failure", async () => {
    const begin = (id) => ({ type: "message_start", message: { id, content: [use({ n: 1 })] } });
    expect((await readReply(ANTHROPIC, [begin("a"), begin("a"), stop])).parts).toHaveLength(1);
    expect(await readReply(ANTHROPIC, [begin("a"), begin("b"), stop])).toMatchObject({
      error: { code: "provider" },
      parts: undefined,
    });
  });

  test("[DONE] does not end a message", async () => {
    expect((await readReply(ANTHROPIC, [start(0, use({})), "[DONE]"])).error.code).toBe("network");
  });

  test.each([
    [401, "authentication_error", "invalid x-api-key", "auth"],
    [404, "not_found_error", "model: claude-x", "unknown_model"],
    [400, "invalid_request_error", "prompt is too long: 210000 tokens > 200000 maximum", "context_overflow"],
    [400, "invalid_request_error", "input length and `max_tokens` exceed context limit", "context_overflow"],
    [400, "invalid_request_error", "Invalid `signature` in `thinking` block", "bad_request"],
    [529, "overloaded_error", "Overloaded", "provider"],
    [200, "rate_limit_error", "Slow down", "rate_limit"],
  ])("HTTP %i with %s: %s", async (status, type, message, code) => {
    const fetch = vi.fn(async () => Response.json({ type: "error", error: { type, message } }, { status }));
    const engine = anthropic({ model: "m", apiKey: "test-key", fetch, maxRetries: 0 });
    expect((await (await createAgent({ engine }).session()).send("go").result).error.code).toBe(code);
    expect(fetch.mock.calls[0]).toMatchObject([
      "https://api.anthropic.com/v1/messages",
      { headers: { "x-api-key": "test-key" } },
    ]);
  });
});
