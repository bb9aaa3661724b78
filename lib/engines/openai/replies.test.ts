import fc from "fast-check";
import { fallback } from "tabagent/models";
import { openai, openaiResponses } from "tabagent/openai";
import { withTextTools, xmlParser } from "tabagent/text";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { results, simple } from "../../../e2e/support/helpers.ts";
import { chunk, sse } from "../../../e2e/support/providers/openai-chat.ts";
import { called, refused, said, wired } from "../../../e2e/support/providers/wire.ts";
import { chunkSizes, cut } from "../../../e2e/support/raw-text.ts";

const streamed = (...chunks) => new Response([...chunks, "[DONE]"].map(sse).join(""));

/** Plays one response and then "ok", and gives what the tool `read` ran with. */
async function play(response, options) {
  const run = vi.fn();
  const tools = [simple("read", run, { input: z.object({ path: z.string().optional() }) })];
  const { send, session } = await wired((_, count) => (count ? said("ok") : response), { tools }, options);
  return { ...(await send()), session, ran: run.mock.calls.map(([input]) => input) };
}

describe("a call left in the text", () => {
  const JSON_CALL = '{"name": "read", "arguments": {"path": "a"}}';
  const XML_CALL = "<function=read>\n<parameter=path>\na\n</parameter>\n</function>\n</tool_call>";

  test.each([
    `Reading.\n<tool_call>\n${JSON_CALL}\n</tool_call>`,
    JSON_CALL,
    `\`\`\`json\n${JSON_CALL}\n\`\`\``,
    XML_CALL,
    '[TOOL_CALLS]read[ARGS]{"path":"a"}',
    '<|tool_call>call:read{path:<|"|>a<|"|>}<tool_call|>',
    '[read(path="a")]',
    { reasoning_content: `I should look.\n<tool_call>${JSON_CALL}</tool_call>` },
    `<think>Hm.\n<tool_call>${JSON_CALL}</tool_call></think>`,
  ])("runs: %j", async (content) => {
    expect(await play(said(content))).toMatchObject({ text: "ok", ran: [{ path: "a" }] });
  });

  test.each([
    `<tool_call>${JSON_CALL}</tool_call> The file says hello.`,
    '<tool_call>{"name": "read", "arguments": {"path": </tool_call>',
    `${JSON_CALL}\n</tool_call>`,
    `The page said:\n> <tool_call>${JSON_CALL}</tool_call>`,
    `I will not run this:\n${JSON_CALL}`,
    '<tool_call>{"name": "missing", "arguments": {}}</tool_call>',
    '<function=read{"path":"a"}</function>',
    'read[ARGS]{"path":"a"}',
    '{"arguments": {"path": "a"}, "name": "read"}',
    '```tool_code\nprint(default_api.read(path="a"))\n```',
    { content: "Let me read it.", reasoning_content: `<tool_call>${JSON_CALL}</tool_call>` },
    "<tool_call>read<arg_key>path</arg_key><arg_value>a</arg_value></tool_call>",
    '<invoke name="read"><parameter name="path">a</parameter></invoke>',
  ])("is corrected: %j", async (content) => {
    const { text, ran, session } = await play(said(content));
    expect([text, ran, results(session)[0].error]).toEqual(["ok", [], "invalid"]);
  });

  test("is the answer where typed output has its shape", async () => {
    const { send } = await wired(() => said(JSON_CALL), { tools: [simple("read", () => expect.unreachable())] });
    expect((await send("go", { output: z.object({ name: z.string() }) })).output).toEqual({ name: "read" });
  });

  test.each(["tool_calls", "function_call_filter: MALFORMED_FUNCTION_CALL"])(
    "is asked for after %s",
    async (reason) => {
      expect((await play(said("Reading.", reason))).text).toBe("ok");
    },
  );

  test("is corrected under text tools, where it lacks its opening tag", async () => {
    const make = (options) => withTextTools(openai(options), { parser: xmlParser() });
    const { text, session } = await play(said(XML_CALL), { make });
    expect([text, results(session)[0].error]).toEqual(["ok", "invalid"]);
  });

  test.each([
    `Write this:\n\`\`\`\n<tool_call>${JSON_CALL}</tool_call>\n\`\`\``,
    "A call starts with `<function=read>`.",
    '{"name": "Ada", "parameters": {"age": 3}}',
    "I made no tool call to read it.",
  ])("is only words here: %j", async (content) => {
    expect(await play(said(content))).toMatchObject({ text: content, ran: [] });
  });
});

test.each([{}, { id: "c", name: "read" }])(
  "a placeholder before the arguments runs once (%j)",
  async ({ id, name }) => {
    const piece = (id, name, text) => chunk({ tool_calls: [{ index: 0, id, function: { name, arguments: text } }] });
    const response = streamed(piece("c", "read", "{}"), piece(id, name, '{"path"'), piece(id, name, ':"a"}'));
    expect((await play(response)).ran).toEqual([{ path: "a" }]);
  },
);

test.each([
  ["<think>a < b</think>\n\nYes, <think> is a tag.", "a < b", "Yes, <think> is a tag."],
  ["<thin>Yes", undefined, "<thin>Yes"],
  ["<", undefined, "<"],
])("%j is split the same in any pieces", async (raw, thinking, text) => {
  const property = fc.asyncProperty(chunkSizes, async (sizes) => {
    const { session, events } = await play(streamed(...cut(raw, sizes).map((content) => chunk({ content }))));
    const shown = events.flatMap((event) => (event.type === "text_delta" ? event.text : [])).join("");
    const textOfType = (kind) => session.messages[1].content.find(({ type }) => type === kind)?.text;
    expect([textOfType("thinking"), textOfType("text"), shown]).toEqual([thinking, text, text]);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each(["insufficient_system_resource", "abort", "network_error"])(
  "an ending of %s fails, and can be resumed",
  async (reason) => {
    const { error, session } = await play(said("Half of", reason));
    expect([error.message.includes(reason), (await session.resume().result).text]).toEqual([true, "ok"]);
  },
);

test("typed output is the final answer, without the commentary before it", async () => {
  const item = (text, phase) => ({ type: "message", phase, content: [{ type: "output_text", text }] });
  const output = [item("I will check.", "commentary"), item('{"n":3}', "final_answer")];
  const { send } = await wired(() => Response.json({ output }), {}, { make: openaiResponses });
  expect((await send("go", { output: z.object({ n: z.number() }) })).output).toEqual({ n: 3 });
});

describe("usage", () => {
  const counts = { prompt_tokens: 100, completion_tokens: 10 };
  const usageOf = async (chunks, options) => (await play(streamed(chunk({ content: "ok" }), ...chunks), options)).usage;

  test.each([
    [[{ choices: [{ delta: {}, usage: { ...counts, cached_tokens: 60 } }] }]],
    [[{ usage: { ...counts, prompt_cache_hit_tokens: 60 } }, { usage: { prompt_tokens: 0, completion_tokens: 0 } }]],
    [[{ usage: { input_tokens: 100, output_tokens: 10, input_tokens_details: { cached_tokens: 60 } } }]],
    [[{ timings: { prompt_n: 40, cache_n: 60, predicted_n: 10 } }]],
  ])("is read from %j", async (chunks) => {
    expect(await usageOf(chunks)).toEqual({ inputTokens: 100, outputTokens: 10, cachedTokens: 60, reasoningTokens: 0 });
  });

  test("costs what the provider says, or else what the prices give", async () => {
    const usage = { ...counts, prompt_tokens_details: { cached_tokens: 60, cache_write_tokens: 30 } };
    const prices = { input: 2, output: 10, cacheRead: 0.5, cacheWrite: 3 };
    expect(await usageOf([{ usage }], { prices })).toMatchObject({ cacheWriteTokens: 30, cost: 240e-6 });
    expect((await usageOf([{ usage: { ...usage, cost: 0 } }], { prices })).cost).toBe(0);
    expect(() => openai({ model: "m", prices: { input: 1 } })).toThrow(/prices needs/);
  });
});

test("one server's fields and ids never reach another with the same model", async () => {
  const call = { id: "PRIVATE", extra_content: "PRIVATE", function: { name: "t", arguments: "{}" } };
  const first = { reasoning_details: [{ data: "PRIVATE" }], tool_calls: [call] };
  const spare = vi.fn(async () => said("ok"));
  const make = (options) =>
    fallback([openai(options), openai({ model: "m", baseURL: "https://llm.test/b/v1", fetch: spare })]);
  const { send, requests } = await wired(
    (_, count) => (count ? refused(402, "no") : said(first)),
    { tools: [simple("t", () => "")] },
    { make },
  );
  expect((await send()).text).toBe("ok");
  expect([JSON.stringify(requests[1]), spare.mock.calls[0][1].body].map((body) => body.includes("PRIVATE"))).toEqual([
    true,
    false,
  ]);
});

test("Claude is cached through a gateway that no row names", async () => {
  const { send, requests } = await wired(
    (_, count) => (count ? said("ok") : called("t")),
    { instructions: "Be brief." },
    { model: "claude-sonnet-5" },
  );
  await send();
  expect(requests[1].messages.map(({ cache_control }) => cache_control?.type)).toEqual([
    "ephemeral",
    undefined,
    undefined,
    "ephemeral",
  ]);
});

test.each([
  ["http://localhost:11434/v1", "ok"],
  ["http://10.0.0.2:8000/v1", "ok"],
  ["https://llm.test/v1", "timeout"],
])("ten silent minutes on %s end in %s", async (baseURL, ending) => {
  vi.useFakeTimers();
  const { send } = await wired(
    () => new Promise((resolve) => setTimeout(resolve, 600_000, said("ok"))),
    {},
    { baseURL },
  );
  const result = send();
  await vi.advanceTimersByTimeAsync(600_000);
  vi.useRealTimers();
  const { error, text } = await result;
  expect(error?.code ?? text).toBe(ending);
});
