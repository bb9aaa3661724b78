import { createAgent } from "tabagent";
import { modelProxy } from "tabagent/server";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collect, gate, simple, streaming } from "../../../e2e/support/helpers.ts";
import { chunk, sse } from "../../../e2e/support/providers/openai-chat.ts";
import { ANTHROPIC, CHAT, GEMINI, PROTOCOLS, RESPONSES } from "../../../e2e/support/providers/protocols.ts";
import { SERVERS } from "../../../e2e/support/providers/servers.ts";
import { strictServer } from "../../../e2e/support/providers/strict-server.ts";
import { refused, said } from "../../../e2e/support/providers/wire.ts";

const KEY = "sk-proj-Zq81mVx04LbT7wYc/Hd93kPwxyz";
const MOUNT = "https://app.test/api/llm";
const providerOf = (make) => ({ anthropic: "anthropic", gemini: "gemini" })[make.name] ?? "openai";

/** A proxy whose every request goes to `answer`, and never to the network. */
function mount(answer = () => said("ok"), options = {}) {
  const [sent, usages] = [[], []];
  const handle = modelProxy({
    provider: "openai",
    apiKey: KEY,
    models: ["m"],
    authorize: () => "ada",
    onUsage: (usage) => usages.push(usage),
    async fetch(url, init) {
      sent.push({ ...init, url, body: init.body && JSON.parse(init.body) });
      return answer(url, init);
    },
    ...options,
  });
  const post = (path, body, { headers, ...init } = {}) =>
    handle(
      new Request(MOUNT + path, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: typeof body === "string" ? body : JSON.stringify(body),
        ...init,
      }),
    );
  const chat = (fields, init) => post("/chat/completions", { model: "m", messages: [], ...fields }, init);
  const engine = ({ make = CHAT.make, model = "m" } = {}, more = {}) =>
    make({ model, baseURL: MOUNT, fetch: (url, init) => handle(new Request(url, init)), ...more });
  return { handle, post, chat, engine, sent, usages };
}

/** As `mount`, in front of a strict server that stands in for the provider's address. */
async function mountStrict({ make, model, rules, baseURL }, script, options = {}) {
  const server = await strictServer(script, rules);
  onTestFinished(() => server.close());
  const forward = (url, init) => fetch(server.url + url.replace(/^\w+:\/\/[^/]+/, ""), init);
  return { server, ...mount(forward, { provider: providerOf(make), models: [model], baseURL, ...options }) };
}

async function run(engine, options = {}, input = "Go") {
  const started = (await createAgent({ engine, ...options }).session()).send(input);
  const events = await collect(started);
  return { ...(await started.result), warnings: events.filter(({ type }) => type === "warning") };
}

const ROWS = SERVERS.flatMap((server) => server.models.map((model) => [server.name, model, server]));

test.each(ROWS)("an engine with no key finishes a tool loop on %s, %s", async (_, model, row) => {
  const limits = [];
  const { engine, usages } = await mountStrict({ ...row, model }, (_body, _turn, view) => {
    limits.push(view().limit);
    return view().hasResult ? { thinking: "Hm.", text: "Noon." } : { thinking: "Hm.", calls: [{ name: "time" }] };
  });
  const { text, error } = await run(engine({ ...row, model }), { tools: [simple("time", () => "12:00")] });
  expect([error?.message, text]).toEqual([undefined, "Noon."]);
  expect(limits.filter((limit) => !(limit <= 16_384))).toEqual([]);
  await vi.waitFor(() => expect(usages).toHaveLength(2));
  expect(usages[1]).toMatchObject({ user: "ada", model, inputTokens: 10, outputTokens: 5, estimated: false });
});

test.each(ROWS)("every setting of an engine passes to %s, %s", async (_, model, row) => {
  const { engine } = await mountStrict({ ...row, model }, () => ({ thinking: "Hm.", text: '{"hour":12}' }));
  const output = { type: "object", properties: { hour: { type: "number" } }, required: ["hour"] };
  const agent = createAgent({ engine: engine({ ...row, model }), tools: [simple("time", () => "12:00")] });
  const levels = ["off", "low", "high", 3000].map((thinking) => ({ thinking }));
  for (const settings of [...levels, { output }, { temperature: 0.2, maxOutputTokens: 500_000, toolChoice: "none" }]) {
    const { status, error } = await (await agent.session()).send("Go", settings).result;
    expect([status, error?.message], JSON.stringify(settings)).toEqual(["done", undefined]);
  }
});

describe.each(PROTOCOLS)("$name", (protocol) => {
  test("counts a reply that is not streamed, and keeps a lower limit", async () => {
    const script = (_body, _turn, view) => ({ text: String(view().limit) });
    const { engine, usages } = await mountStrict(protocol, script);
    const session = await createAgent({ engine: engine(protocol), maxOutputTokens: 300 }).session();
    expect((await session.send("Go", { stream: false }).result).text).toBe("300");
    expect(usages).toMatchObject([{ inputTokens: 10, outputTokens: 5, estimated: false }]);
  });

  test("streams before the reply ends, and an abort reaches the provider and is estimated", async () => {
    const closed = gate();
    const send = (response, pieces) => {
      response.on("close", closed.open);
      const all = [...pieces];
      response.write(all.slice(0, all.findIndex((piece) => piece.includes("Four")) + 1).join(""));
    };
    const { engine, usages } = await mountStrict(protocol, () => ({ text: "Four score and seven years", send }));
    const session = await createAgent({ engine: engine(protocol) }).session();
    for await (const { type } of session.send("Go")) if (type === "text_delta") break;
    await closed;
    await vi.waitFor(() => expect(usages).toMatchObject([{ estimated: true }]));
    expect(Math.min(usages[0].inputTokens, usages[0].outputTokens)).toBeGreaterThan(0);
  });

  test("refuses another model once, and clearly", async () => {
    const { engine, sent } = mount(undefined, { provider: providerOf(protocol.make) });
    const { error } = await run(engine(protocol));
    expect([error.code, sent]).toEqual(["unknown_model", []]);
  });
});

test.each([
  [ANTHROPIC, 4000, (body) => body.thinking.budget_tokens, 2976],
  [ANTHROPIC, 1000, (body) => body.thinking?.budget_tokens, undefined],
  [GEMINI, 4000, (body) => body.generationConfig.thinkingConfig.thinkingBudget, 2976],
])("a thinking budget past the cap is lowered, with a warning: %#", async (protocol, cap, budgetIn, budget) => {
  const { engine, server } = await mountStrict(protocol, () => ({ text: "ok" }), { maxOutputTokens: cap });
  const { text, warnings } = await run(engine(protocol), { thinking: 20_000 });
  expect([text, server.refusals, server.requests.map(budgetIn)]).toEqual(["ok", [], [budget]]);
  expect(warnings).toMatchObject([{ code: "setting" }]);
});

test("a model that writes less than the cap still works", async () => {
  const { engine, sent } = mount(
    (_, { body }) =>
      JSON.parse(body).max_tokens > 4096 ? refused(400, "max_tokens is too large: at most 4096") : said("ok"),
    { baseURL: "https://llm.test/v1" },
  );
  expect([(await run(engine())).text, sent.at(-1).body.max_tokens]).toEqual(["ok", 4096]);
});

test("the cap goes in the field that the server reads, and usage is always asked for", async () => {
  const { chat, sent } = mount(undefined, { baseURL: "https://ollama.com/v1", maxOutputTokens: 50 });
  await chat({ max_completion_tokens: 900, stream: true, stream_options: { include_usage: false } });
  const stream_options = { include_usage: true };
  expect(sent[0].body).toEqual({ model: "m", messages: [], stream: true, max_tokens: 50, stream_options });
});

test("the proxy adapts the fields that it set itself", async () => {
  const answer = (_, { body }) => {
    if (body.includes("stream_options")) return refused(422, "stream_options: extra inputs are not permitted");
    return body.includes("max_tokens") ? refused(400, "Use 'max_completion_tokens' instead.") : said("ok");
  };
  const { chat, sent } = mount(answer, { baseURL: "https://llm.test/v1" });
  expect([(await chat({ stream: true })).status, sent[2].body.max_completion_tokens]).toEqual([200, 16_384]);
});

test("an engine learns the window of a model that only the provider knows", async () => {
  const list = { data: [{ id: "m", max_model_len: 6000 }, { id: "private" }] };
  const proxy = mount((url) => (url.endsWith("/v1/models") ? Response.json(list) : said("ok")));
  const engine = proxy.engine();
  await run(engine, {}, "word ".repeat(2000));
  expect(engine.contextWindow).toBe(6000);
  for (const path of ["/models", "/props?model=private"]) {
    expect((await proxy.handle(new Request(MOUNT + path))).ok).toBe(false);
  }
});

const GENERATE = "/v1beta/models/m:generateContent";
const user = (part) => [{ role: "user", content: [part] }];
const file = (fileData) => ({ contents: [{ parts: [fileData] }] });

describe.each([
  [
    "openai",
    "/chat/completions",
    { model: "m" },
    [
      { model: "m:online" },
      { model: ["m"] },
      { models: ["other"] },
      { plugins: [{ id: "web" }] },
      { n: 2 },
      { best_of: 2 },
      { service_tier: "priority" },
      { web_search_options: {} },
      { store: true },
      { max_tokens: -1 },
      { max_tokens: "9999999" },
      { reasoning: { max_tokens: 99_999 } },
      { tools: [{ type: "browser_search" }] },
      { tools: { type: "function" } },
      { messages: user({ type: "file", file: { file_id: "file-1" } }) },
      { messages: JSON.parse(`${"[".repeat(200)}${"]".repeat(200)}`) },
    ],
  ],
  [
    "openai",
    "/responses",
    { model: "m" },
    [
      { previous_response_id: "r" },
      { conversation: "c" },
      { prompt: { id: "p" } },
      { background: true },
      { input: [{ id: "msg_1" }] },
      { input: [{ type: "additional_tools", tools: [{ type: "web_search" }] }] },
      { input: user({ type: "input_image", file_id: "file-1" }) },
    ],
  ],
  [
    "anthropic",
    "/v1/messages",
    { model: "m" },
    [
      { mcp_servers: [] },
      { container: "c" },
      { tools: [{ type: "web_search_20250305", name: "web_search" }] },
      { messages: user({ type: "document", source: { type: "file", file_id: "f" } }) },
    ],
  ],
  [
    "gemini",
    GENERATE,
    {},
    [
      { model: "models/other" },
      { cachedContent: "c" },
      { generationConfig: { candidateCount: 8 } },
      { generationConfig: { max_output_tokens: 99_999 } },
      { generation_config: {} },
      { tools: [{ functionDeclarations: [], google_search: {} }] },
      file({ fileData: { fileUri: "https://generativelanguage.googleapis.com/v1beta/files/a" } }),
      file({ file_data: { file_uri: "gs://bucket/a" } }),
    ],
  ],
])("%s at %s", (provider, path, plain, changes) => {
  test.each(changes)("refuses change %#", async (change) => {
    const { post, sent } = mount(undefined, { provider });
    expect((await post(path, plain)).status).toBe(200);
    expect([(await post(path, { ...plain, ...change })).status, sent.length]).toEqual([400, 1]);
  });
});

test("a tool's own arguments may have any name", async () => {
  const { post } = mount(undefined, { provider: "anthropic" });
  const messages = user({ type: "tool_use", input: { type: "file", file_id: "a" } });
  expect((await post("/v1/messages", { model: "m", messages })).status).toBe(200);
});

test.each([
  [RESPONSES, { type: "web_search" }],
  [ANTHROPIC, { type: "web_search_20250305", name: "web_search", max_uses: 2 }],
  [GEMINI, { googleSearch: {} }],
])("a provider's tool passes only as it is listed: %#", async (protocol, search) => {
  const script = () => ({ search: "time", text: "Noon.", cite: "Noon" });
  const { engine } = await mountStrict(protocol, script, { providerTools: [search] });
  const session = await createAgent({ engine: engine(protocol, { providerTools: [search] }) }).session();
  expect([await session.chat("Go"), await session.chat("Again")]).toEqual(["Noon.", "Noon."]);
  const { error } = await run(engine(protocol, { providerTools: [{ ...search, max_uses: 99 }] }));
  expect(error.message).toMatch(/providerTools must list it/);
});

test("extraFields lets a field through, and what was checked is what is sent", async () => {
  const { post } = mount((_, { body }) => new Response(body), { extraFields: ["service_tier"] });
  const echo = await post("/chat/completions", '{"model":"other","model":"m","service_tier":"flex"}');
  expect(await echo.text()).toMatch(/^\{"model":"m","service_tier":"flex",/);
});

test("nothing of the page's address or headers reaches the provider", async () => {
  const { post, sent } = mount(undefined, { provider: "gemini", headers: { "x-team": "a" } });
  const headers = { cookie: "id=1", authorization: "Bearer page", "x-goog-api-key": "page", "anthropic-beta": "b" };
  await post("/files/v9/models/m:streamGenerateContent?alt=sse&key=page&fields=a", {}, { headers });
  expect(sent[0].url).toBe("https://generativelanguage.googleapis.com/v1beta/models/m:streamGenerateContent?alt=sse");
  expect(sent[0].headers).toEqual({ "content-type": "application/json", "x-goog-api-key": KEY, "x-team": "a" });
  for (const path of ["/models/m:countTokens", "/models/m%2F..%2Fother:generateContent", "/models/%:generateContent"]) {
    expect([(await post(path, {})).ok, sent.length]).toEqual([false, 1]);
  }
});

test("strangers, forms, other routes, broken JSON and large bodies are refused", async () => {
  const authorize = (request) => (request.headers.has("x-stranger") ? undefined : "ada");
  const { chat, post, sent } = mount(undefined, { authorize, maxBodyBytes: 100 });
  const responses = await Promise.all([
    chat({}, { headers: { "x-stranger": "1" } }),
    chat({}, { headers: { "content-type": "text/plain" } }),
    post("/files", {}),
    post("/chat/completions", "{"),
    post("/chat/completions", "null"),
    chat({ messages: ["a".repeat(100)] }),
  ]);
  expect([responses.map(({ status }) => status), sent]).toEqual([[401, 415, 404, 400, 400, 413], []]);
});

test.each([
  { authorize: undefined },
  { models: undefined },
  { models: [] },
  { provider: "other" },
  { maxOutputTokens: 0 },
])("%o throws at creation", (options) => expect(() => mount(undefined, options)).toThrow(Object.keys(options)[0]));

test("an engine does not try again for a user who is over quota", async () => {
  const hasQuota = vi.fn(() => false);
  const { engine, sent } = mount(undefined, { hasQuota });
  const { error } = await run(engine());
  expect([error.code, hasQuota.mock.calls, sent]).toEqual(["rate_limit", [["ada", "m"]], []]);
});

test("of the provider's headers, Retry-After passes and the account's do not", async () => {
  const headers = { "retry-after": "7", "set-cookie": "a=1", "openai-organization": "o", "x-request-id": KEY };
  const { chat, usages } = mount(() => new Response("Slow down", { status: 429, headers }));
  const response = await chat();
  const passed = Object.keys(headers).map((name) => response.headers.get(name));
  expect([response.status, passed, usages]).toEqual([429, ["7", null, null, "***"], []]);
});

test("a redirect is neither followed nor passed on", async () => {
  const send = (response) => response.writeHead(307, { location: "/elsewhere" }).end();
  const { engine, server } = await mountStrict(CHAT, () => ({ send }));
  const { error } = await run(engine(CHAT, { maxRetries: 0 }));
  expect([error.status, server.refusals]).toEqual([502, []]);
});

test.each([
  () => refused(401, "Incorrect API key provided: sk-proj-****wxyz."),
  () => refused(403, "The key sk-proj-Zq...wxyz may not do that."),
  () => refused(500, `Upstream said ${KEY}, or ${encodeURIComponent(KEY)}`),
  () => Promise.reject(new Error(`Bad header ${KEY}`)),
  ...[1, 7, 1000].map((size) => streaming(sse({ error: { message: `Echo ${KEY}` } }), size)),
])("no part of the key is in response %#", async (answer) => {
  const text = await (await mount(answer).chat()).text();
  expect(text).toMatch(/"error"/);
  expect(text).not.toMatch(/sk-proj|wxyz/);
});

test.each([1, 3, 1000])("a stream in pieces of %i bytes passes unchanged, and is counted", async (size) => {
  const usage = { prompt_tokens: 3, completion_tokens: 4 };
  const text = `${[chunk({ content: 'sk-pro 雪 "usage":{}' }, "stop"), { choices: [], usage }].map(sse).join("")}: sk`;
  const { chat, usages } = mount(streaming(text, size));
  expect(await (await chat()).text()).toBe(text);
  expect(usages).toMatchObject([{ inputTokens: 3, outputTokens: 4, estimated: false }]);
});

test.each(["signal", "cancel"])("leaving by %s alone stops the provider's stream", async (way) => {
  const cancel = vi.fn();
  const start = (controller) => controller.enqueue(Buffer.from(sse(chunk({ content: "a".repeat(400) }))));
  const { chat, usages } = mount(() => new Response(new ReadableStream({ start, cancel })));
  const controller = new AbortController();
  const reader = (await chat({}, { signal: controller.signal })).body.getReader();
  await reader.read();
  await (way === "signal" ? controller.abort() : reader.cancel());
  expect(cancel).toHaveBeenCalledOnce();
  expect(usages).toMatchObject([{ outputTokens: 100, estimated: true }]);
});

test("a call that is aborted before the provider answers is counted too", async () => {
  const controller = new AbortController();
  const { chat, usages } = mount((_, { signal }) => controller.abort() ?? signal.throwIfAborted());
  await chat({ messages: [{ role: "user", content: "word ".repeat(800) }] }, { signal: controller.signal });
  expect(usages).toMatchObject([{ inputTokens: expect.closeTo(1000, -2), estimated: true }]);
});

test("an onUsage that throws is logged, and the reply still comes", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const { engine } = mount(undefined, { onUsage: () => Promise.reject(new Error("down")) });
  expect([(await run(engine())).text, logged.mock.calls.length]).toEqual(["ok", 1]);
});
