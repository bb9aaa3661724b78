import OpenAI from "openai";
import { createAgent } from "tabagent";
import { openai } from "tabagent/openai";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { call, calls, collect, simple, streaming } from "../../../e2e/support/helpers.ts";
import { chunk, openaiChat, sse } from "../../../e2e/support/providers/openai-chat.ts";
import { testRecordings } from "../../../e2e/support/providers/recordings.ts";
import { strictServer } from "../../../e2e/support/providers/strict-server.ts";

testRecordings("openai-chat", openai);

const delta = (fields, name, text) => chunk({ tool_calls: [{ ...fields, function: { name, arguments: text } }] });
const stop = chunk({}, "stop");

async function read(text, size = 1) {
  const engine = openai({ model: "m", maxRetries: 0, fetch: streaming(text, size) });
  const session = await createAgent({ engine }).session();
  return { ...(await session.send("go", { steps: 1 }).result), parts: session.messages[1]?.content };
}

describe("reading a stream", () => {
  test.each([
    ["no index", [delta({ id: "1" }, "a", '{"n":'), delta({}, undefined, "1}"), delta({ id: "2" }, "a", '{"n":2}')]],
    [
      "a call sent again whole",
      [
        delta({ index: 0, id: "1" }, "a", '{"n":1}'),
        delta({ index: 0, id: "1" }, "a", '{"n":1}'),
        delta({ index: 1 }, "a", '{"n":2}'),
      ],
    ],
    ["no index and no id", [delta({}, "a", '{"n":1}'), delta({}, "a", '{"n":2}')]],
    [
      "every call at index 0",
      [
        delta({ index: 0, id: "1" }, "a", '{"n":1}'),
        delta({ index: 0, id: "2" }, "a", ""),
        delta({ index: 0 }, undefined, '{"n":2}'),
      ],
    ],
    [
      "one id and one index",
      [delta({ index: 0, id: "1" }, "a", '{"n":1}'), delta({ index: 0, id: "1" }, "a", '{"n":2}')],
    ],
    [
      "one id at two indexes",
      [delta({ index: 0, id: "1" }, "a", '{"n":1}'), delta({ index: 1, id: "1" }, "a", '{"n":2}')],
    ],
    [
      "empty ids and names",
      [
        delta({ index: 0, id: "1" }, "a", '{"n"'),
        delta({ index: 0, id: "" }, "", ":1}"),
        delta({ index: 1, id: "" }, "a", '{"n":2}'),
      ],
    ],
    [
      "repeated ids and names",
      [
        delta({ index: 0, id: "1" }, "a", '{"n"'),
        delta({ index: 0, id: "1" }, "a", ":1}"),
        delta({ index: 1, id: "2" }, "a", '{"n":2}'),
      ],
    ],
    [
      "a new id on each piece",
      [
        delta({ index: 0, id: "1" }, "a", '{"n"'),
        delta({ index: 0, id: "x" }, "", ":1}"),
        delta({ index: 1, id: "2" }, "a", '{"n":2}'),
      ],
    ],
    [
      "interleaving",
      [
        delta({ index: 0 }, "a", '{"n"'),
        delta({ index: 1 }, "a", '{"n"'),
        delta({ index: 0 }, null, ":1}"),
        delta({ index: 1 }, null, ":2}"),
      ],
    ],
    [
      "objects and double encoding",
      [delta({ index: 0 }, "a", { n: 1 }), delta({ index: 1 }, "a", JSON.stringify('{"n":2}'))],
    ],
  ])("calls with %s", async (_, chunks) => {
    const { parts, finishReason } = await read([...chunks, stop].map(sse).join(""));
    expect(parts.map(({ name, input }) => [name, input])).toEqual([
      ["a", { n: 1 }],
      ["a", { n: 2 }],
    ]);
    expect(finishReason).toBe("tool_calls");
  });

  test.each(["", "{}", "null", null, undefined])("arguments of %j are no arguments", async (text) => {
    const [part] = (await read([delta({ index: 0 }, "a", text), stop].map(sse).join(""))).parts;
    expect([part.input, part.error]).toEqual([{}, undefined]);
  });

  test("after a length stop, empty arguments are cut off", async () => {
    expect((await read([delta({ index: 0 }, "a", ""), chunk({}, "length")].map(sse).join(""))).parts[0].error).toMatch(
      /cut off/,
    );
  });

  test.each([
    { reasoning_content: "hm" },
    { reasoning: "hm", reasoning_details: [{ type: "reasoning.text", text: "hm" }] },
    { reasoning_details: [{ type: "reasoning.summary", summary: "hm" }] },
    { content: [{ type: "thinking", thinking: [{ type: "text", text: "hm" }] }] },
  ])("reasoning as %j", async (fields) => {
    expect((await read([chunk(fields), stop].map(sse).join(""))).parts).toMatchObject([
      { type: "thinking", text: "hm" },
    ]);
  });

  test("comments, keep-alives, CRLF, empty choices, split characters and no last blank line", async () => {
    const text = `\ufeff: hi\n\n${["ping", { choices: [] }, chunk({ content: "é😀" }), stop].map(sse).join("")}`;
    expect(await read(text.trimEnd().replaceAll("\n", "\r\n"))).toMatchObject({ status: "done", text: "é😀" });
  });

  const hi = sse(chunk({ content: "hi" }));
  test.each([
    ["neither a finish reason nor [DONE]", hi, "network", "hi"],
    ["half an event", `${hi}data: {"choi`, "network", "hi"],
    ["a broken event", `${hi}data: {"choi\n\n${sse(stop)}`, "provider", "hi"],
    ["an error after text", hi + sse({ error: { message: "boom" } }), "provider", "hi"],
    [
      "an error after the finish reason",
      hi + sse(stop) + sse({ error: { code: 429, message: "slow" } }),
      "rate_limit",
      "hi",
    ],
    ["an HTML page", "<!doctype html><p>Sign in", "provider", ""],
    ["other JSON", '{"hello":1}', "provider", ""],
    ["nothing", "", "network", ""],
  ])("%s is a failure", async (_, body, code, text) => {
    expect(await read(body)).toMatchObject({ status: "failed", text, error: { code } });
  });

  test("200 KB of arguments are parsed a fixed number of times", async () => {
    const pieces = JSON.stringify({ text: "{a} ".repeat(50_000) }).match(/.{1,20}/g);
    const body = [...pieces.map((piece) => delta({ index: 0, id: "1" }, "a", piece)), stop].map(sse).join("");
    const parse = vi.spyOn(JSON, "parse");
    const { parts } = await read(body, 4096);
    const parsed = parse.mock.calls.reduce((sum, [text]) => sum + text.length, 0);
    parse.mockRestore();
    expect(parts[0].input.text.length).toBe(200_000);
    expect(parsed).toBeLessThan(body.length + 5 * 200_000);
  });
});

describe("sending", () => {
  const tools = [simple("t", () => "half a pair: \ud83d")];

  async function serve(...replies) {
    const server = await strictServer((_, turn) => replies[turn % replies.length]);
    onTestFinished(server.close);
    return server;
  }

  /** The requests of two turns, the first of which gets `chunks` and then "ok". */
  async function sent(chunks, options, second = options) {
    const requests = [];
    const fetch = async (url, init) => {
      requests.push({ url, headers: init.headers, ...JSON.parse(init.body) });
      return new Response(
        requests.length > 1 ? openaiChat.events({ text: "ok" }).join("") : [...chunks, stop].map(sse).join(""),
      );
    };
    const session = await createAgent({ engine: openai({ ...options, fetch }), tools, maxOutputTokens: 5 }).session();
    await session.send("one", { steps: 1 }).result;
    await session.chat("two", { engine: openai({ ...second, fetch }) });
    return requests;
  }

  test("streaming or not, by fetch or by the official client, the history is the same", async () => {
    const server = await serve(
      { thinking: "hm", text: "Wait.", calls: [call("t", { a: 1 }), call("t")] },
      { text: "All done." },
    );
    const client = new OpenAI({ baseURL: server.baseURL, apiKey: "k" });
    const histories = [];
    for (const options of [{ baseURL: server.baseURL }, { client }]) {
      for (const stream of [true, false]) {
        const session = await createAgent({ engine: openai({ model: "m", ...options }), tools }).session();
        await session.chat("go", { stream });
        expect(server.requests.at(-1).stream).toBe(stream);
        histories.push(
          JSON.stringify(session.messages, (key, value) => (/^(id|callId|durationMs)$/.test(key) ? undefined : value)),
        );
      }
    }
    expect(new Set(histories).size).toBe(1);
  });

  test("repeated ids, bad names, malformed arguments, empty replies and half pairs never poison the history", async () => {
    const server = await serve({ calls: [call("t", '{"a":'), call("no.such tool")] }, calls("t"), {}, { text: "ok" });
    const session = await createAgent({ engine: openai({ model: "m", baseURL: server.baseURL }), tools }).session();
    await session.chat("one \udc00");
    await session.chat("two");
    expect(server.refusals).toEqual([]);
    expect(server.requests[1].messages[1].tool_calls.map(({ id }) => id)).toEqual(["call_0", "call_1"]);
  });

  test("the system message is the instructions, then the context", async () => {
    const server = await serve({ text: "ok" });
    const session = await createAgent({
      engine: openai({ model: "m", baseURL: server.baseURL }),
      instructions: "Be brief.",
    }).session();
    await session.setContext("It rains.");
    await session.chat("go");
    expect(server.requests[0].messages[0]).toEqual({ role: "system", content: "Be brief.\n\nIt rains." });
  });

  const signed = [
    chunk({ reasoning: "a", reasoning_details: [{ type: "reasoning.text", text: "a", index: 0 }] }),
    chunk({ reasoning: "b", reasoning_details: [{ type: "reasoning.text", text: "b", index: 0 }] }),
    chunk({
      reasoning_details: [
        { type: "reasoning.text", signature: "SIG", index: 0 },
        { type: "reasoning.encrypted", data: "ENC", index: 1 },
      ],
    }),
    delta({ index: 0, id: "c", extra_content: { google: { thought_signature: "GSIG" } } }, "t", "{}"),
  ];

  test("signed reasoning goes back whole and in order to its model, and to no other", async () => {
    const [, own] = await sent(signed, { model: "m" });
    expect(own.messages[1].reasoning_details).toEqual([
      { type: "reasoning.text", text: "ab", signature: "SIG", index: 0 },
      { type: "reasoning.encrypted", data: "ENC", index: 1 },
    ]);
    expect(own.messages[1].tool_calls[0].extra_content).toEqual({ google: { thought_signature: "GSIG" } });
    expect(JSON.stringify((await sent(signed, { model: "m" }, { model: "other" }))[1])).not.toMatch(
      /SIG|ENC|reasoning/,
    );
  });

  test("DeepSeek gets its reasoning back on tool turns", async () => {
    const [, next] = await sent([chunk({ reasoning_content: "hm" }), delta({ index: 0 }, "t", "{}")], {
      model: "deepseek-reasoner",
    });
    expect(next.messages[1].reasoning_content).toBe("hm");
  });

  test("Gemini's compatible endpoint gets the stand-in signature on another model's call", async () => {
    const [, next] = await sent(signed, { model: "m" }, { model: "gemini-3-flash-preview" });
    expect(next.messages[1].tool_calls[0].extra_content.google.thought_signature).toBe(
      "skip_thought_signature_validator",
    );
  });

  test("Mistral gets its id shape, its role order and no unknown field", async () => {
    const mistral = { model: "mistral-small-latest", baseURL: "https://api.mistral.ai/v1" };
    const [, next] = await sent([delta({ index: 0, id: "call_long_id" }, "t", "{}")], { model: "gpt-4o" }, mistral);
    expect(next.messages.map(({ role }) => role)).toEqual(["user", "assistant", "tool", "assistant", "user"]);
    expect([next.messages[2].tool_call_id, next.stream_options, next.max_tokens]).toEqual([
      expect.stringMatching(/^[a-z0-9]{9}$/),
      undefined,
      5,
    ]);
  });

  test("Azure keeps its query and gets its key header, and a keyless server gets no header", async () => {
    const baseURL = "https://example.openai.azure.com/openai/deployments/d/?api-version=2024-10-21";
    const [azure, local] = await sent(
      [],
      { model: "d", baseURL, apiKey: "key" },
      { model: "m", baseURL: "http://localhost:11434/v1" },
    );
    expect(azure).toMatchObject({
      url: "https://example.openai.azure.com/openai/deployments/d/chat/completions?api-version=2024-10-21",
      max_completion_tokens: 5,
    });
    expect([azure.headers, local.headers]).toEqual([
      { "content-type": "application/json", "api-key": "key" },
      { "content-type": "application/json" },
    ]);
  });

  test("the official client's errors get the same codes, without its key", async () => {
    const fetch = async () => Response.json({ error: { message: "Incorrect API key: sk-secret" } }, { status: 401 });
    const engine = openai({ model: "m", client: new OpenAI({ apiKey: "sk-secret", fetch }) });
    const events = await collect((await createAgent({ engine }).session()).send("go"));
    expect(events.at(-2).error).toEqual({ code: "auth", message: expect.stringContaining("Incorrect API key: ***") });
  });
});
