import OpenAI from "openai";
import { openaiResponses } from "tabagent/openai";
import { describe, expect, test } from "vitest";
import { calls, simple } from "../../../e2e/support/helpers.ts";
import { CHAT, RESPONSES, readReply, serve, talk } from "../../../e2e/support/providers/protocols.ts";
import { testRecordings } from "../../../e2e/support/providers/recordings.ts";

testRecordings("openai-responses", openaiResponses);

const tools = [simple("t", () => "fine")];

describe("sending", () => {
  test.each([
    ["gpt-4o", "high", undefined, 0.5],
    ["o3", "off", "low", undefined],
    ["gpt-5-mini", "off", "minimal", undefined],
    ["gpt-5.2", "off", "none", 0.5],
    ["gpt-5.2", 5000, "medium", undefined],
    ["gpt-5", undefined, undefined, undefined],
    ["qwen3", "low", "low", 0.5],
  ])("%s with thinking %s, here and in chat completions", async (model, thinking, effort, temperature) => {
    for (const protocol of [RESPONSES, CHAT]) {
      const { session, requests } = await talk(
        protocol,
        [],
        { thinking, temperature: 0.5, maxOutputTokens: 5 },
        { model },
      );
      await session.chat("go");
      const [body] = requests;
      expect([body.reasoning?.effort ?? body.reasoning_effort, body.temperature]).toEqual([effort, temperature]);
    }
  });

  test("by the official client too, reasoning and the phase go back in order, with nothing stored", async () => {
    const { baseURL, requests } = await serve(RESPONSES, [{ thinking: "Hm", text: "Wait.", ...calls("t") }]);
    const { session } = await talk(RESPONSES, [], { tools }, { client: new OpenAI({ baseURL, apiKey: "test-key" }) });
    await session.chat("go", { toolChoice: { name: "t" } });
    expect(requests[0].tool_choice).toEqual({ type: "function", name: "t" });
    expect(requests[1].input).toEqual([
      { role: "user", content: "go" },
      {
        type: "reasoning",
        id: "rs_1",
        summary: [{ type: "summary_text", text: "Hm" }],
        encrypted_content: expect.stringMatching(/^SIG/),
      },
      { role: "assistant", content: "Wait.", phase: "commentary" },
      { type: "function_call", call_id: "call_0", name: "t", arguments: "{}" },
      { type: "function_call_output", call_id: "call_0", output: "fine" },
    ]);
  });

  test("reasoning with only an id does not go back", async () => {
    const { session, requests } = await talk(
      RESPONSES,
      [{ thinking: "Hm", ...calls("t") }],
      { tools },
      { model: "gpt-4o" },
    );
    await session.chat("go");
    expect(requests[1].input.map(({ type }) => type)).toEqual([undefined, "function_call", "function_call_output"]);
  });
});

describe("reading", () => {
  const event = (type, fields) => ({ type: `response.${type}`, ...fields });
  const end = (...output) => event("completed", { response: { output } });
  const message = { type: "message", content: [{ type: "output_text", text: "ab" }] };
  const fn = (n, text = `{"n":${n}}`) => ({ type: "function_call", call_id: `c${n}`, name: "t", arguments: text });
  const added = (item, output_index) => event("output_item.added", { item, output_index });
  const done = (item, output_index) => event("output_item.done", { item, output_index });
  const text = (delta, output_index) => event("output_text.delta", { delta, output_index });
  const json = (delta, output_index) => event("function_call_arguments.delta", { delta, output_index });
  const all = [message, fn(1), fn(2)];

  test.each([
    ["only in the final response", [end(...all)]],
    ["only when done", [...all.map(done), end()]],
    ["when done, and again at the end", [...all.map(done), end(...all)]],
    ["when done, and only in part at the end", [...all.map(done), end(fn(2))]],
    ["done twice", [...all.map(done), done(fn(2), 2), end(...all)]],
    [
      "only as deltas",
      [text("ab", 0), added(fn(1, ""), 1), json('{"n":1}', 1), added(fn(2, ""), 2), json('{"n":2}', 2), end()],
    ],
    ["as deltas that stop short", [text("a", 0), added(fn(1, ""), 1), json('{"n', 1), end(...all)]],
    [
      "with no index",
      [text("a"), text("b"), added(fn(1, "")), json('{"n":1}'), added(fn(2, "")), json('{"n":2}'), end(...all)],
    ],
    ["all at index 0", [...all.map((item) => done(item, 0)), end(...all)]],
    [
      "interleaved",
      [text("ab", 0), added(fn(1, ""), 1), added(fn(2, ""), 2), json('{"n":2}', 2), json('{"n":1}', 1), end()],
    ],
    ["with arguments as objects", [end(message, fn(1, { n: 1 }), fn(2, { n: 2 }))]],
    ["among items of other kinds", [done({ type: "web_search_call" }, 9), end({ type: "web_search_call" }, ...all)]],
  ])("items that come %s count once", async (_, events) => {
    const { parts } = await readReply(RESPONSES, events);
    expect(parts.filter(({ type }) => type !== "provider_tool")).toMatchObject([
      { text: "ab" },
      { providerId: "c1", input: { n: 1 } },
      { providerId: "c2", input: { n: 2 } },
    ]);
  });

  test("the same reasoning as a summary and as text counts once", async () => {
    const deltas = ["reasoning_text", "reasoning_summary_text"].map((type) => event(`${type}.delta`, { delta: "Hm" }));
    expect((await readReply(RESPONSES, [...deltas, end()])).parts).toEqual([{ type: "thinking", text: "Hm" }]);
  });

  test.each([
    [[{ type: "error", code: "rate_limit_exceeded", message: "Slow down" }], "rate_limit"],
    [
      [event("failed", { response: { error: { code: "context_length_exceeded", message: "No" } } })],
      "context_overflow",
    ],
    [[event("failed", { response: { error: { code: "invalid_prompt", message: "No" } } })], "bad_request"],
    [[event("failed", {})], "provider"],
    [[done(message, 0), "[DONE]"], "network"],
    [{ status: "queued", output: [] }, "provider"],
  ])("%j is a failure", async (response, code) => {
    expect((await readReply(RESPONSES, response)).error.code).toBe(code);
  });
});
