import { inspect } from "node:util";
import { createAgent } from "tabagent";
import { openai } from "tabagent/openai";
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { collect, gate } from "../../../e2e/support/helpers.ts";
import { chunk, openaiChat, sse } from "../../../e2e/support/providers/openai-chat.ts";
import { listen } from "../../../e2e/support/serve.ts";

const ok = () => new Response(openaiChat.events({ text: "ok" }).join(""));
const refuse =
  (status, message = "no", headers = {}) =>
  () =>
    Response.json({ error: { message } }, { status, headers });

async function start(options) {
  const session = await createAgent({ engine: openai({ model: "m", ...options }) }).session();
  return { session, run: session.send("go") };
}

/** Runs against a list of responses, on a fake clock. */
async function attempt(responses, options) {
  vi.useFakeTimers();
  const fetch = vi.fn(async () => responses[Math.min(fetch.mock.calls.length, responses.length) - 1]());
  const { session, run } = await start({ fetch, ...options });
  await vi.advanceTimersByTimeAsync(1_000_000);
  expect(vi.getTimerCount()).toBe(0);
  const events = await collect(run);
  return { ...(await run.result), session, events, fetch, delays: events.flatMap(({ delayMs }) => delayMs ?? []) };
}

// The code that reads errors loads with the first one, which a fake clock would not wait for.
beforeAll(async () => (await start({ fetch: refuse(401) })).run.result);
afterEach(() => vi.useRealTimers());

test.each([
  ["408", refuse(408)],
  ["429", refuse(429)],
  ["503", refuse(503)],
  ["a failed connection", () => Promise.reject(new TypeError("Failed to fetch"))],
  ["a stream that drops before any text", () => new Response(sse(chunk({ role: "assistant" })))],
  ["a stall", () => new Response(new ReadableStream())],
  ["no response at all", () => new Promise(() => {})],
])("%s is retried with backoff, and a fresh token", async (_, failure) => {
  let issued = 0;
  const { text, delays, fetch } = await attempt([failure, failure, ok], { apiKey: async () => `t${++issued}` });
  expect([text, delays.length, delays[1] > delays[0]]).toEqual(["ok", 2, true]);
  expect(fetch.mock.calls.map(([, { headers }]) => headers.authorization)).toEqual([
    "Bearer t1",
    "Bearer t2",
    "Bearer t3",
  ]);
});

test("Retry-After is obeyed in each form, and a very long one ends the run", async () => {
  vi.useFakeTimers({ now: 0 });
  const waits = [
    { "retry-after": new Date(9000).toUTCString() },
    { "retry-after": "3" },
    { "retry-after-ms": "20" },
    { "retry-after": "3600" },
  ];
  const { delays, error } = await attempt(
    waits.map((headers) => refuse(429, "slow", headers)),
    { maxRetries: 9 },
  );
  expect([delays, error.code]).toEqual([[9000, 3000, 20], "rate_limit"]);
});

test("once text has been shown there is no retry", async () => {
  const { text, error, fetch } = await attempt([() => new Response(sse(chunk({ content: "hi" }))), ok]);
  expect([text, error.code, fetch.mock.calls.length]).toEqual(["hi", "network", 1]);
});

test.each([
  [401, "Incorrect API key provided", "auth", 1],
  [404, "model 'x' not found", "unknown_model", 1],
  [400, "Invalid model: x", "unknown_model", 1],
  [429, "Rate limit reached", "rate_limit", 3],
  [400, "This model's maximum context length is 8192 tokens", "context_overflow", 1],
  [400, "the request exceeds the available context size", "context_overflow", 1],
  [403, "Your input was flagged by moderation", "bad_request", 1],
  [422, "Extra inputs are not permitted", "bad_request", 1],
  [500, "oops", "provider", 3],
])("HTTP %i, %s, is %s after %i attempts", async (status, message, code, attempts) => {
  const { error, fetch } = await attempt([refuse(status, message)], { maxRetries: 2 });
  expect([error.code, error.status, fetch.mock.calls.length]).toEqual([code, status, attempts]);
  expect(error.message).toContain(message);
});

test("no secret reaches an error, an event or the store", async () => {
  const options = { apiKey: "sk/SECRET1", headers: { "x-gateway": "Bearer SECRET2" } };
  const echo = "sk/SECRET1 SECRET2 SECRET3 sk%2FSECRET1";
  for (const failure of [
    refuse(500, echo),
    () => new Response(sse({ error: echo })),
    () => Promise.reject(new Error(echo)),
  ]) {
    const { error, events, session } = await attempt([failure], {
      ...options,
      baseURL: "http://localhost/v1?key=SECRET3",
    });
    expect(error.message).toContain("*** *** ***");
    expect(inspect([error, events, await session.store.read(session.id)], { depth: 9 })).not.toContain("SECRET");
  }
  const { error } = await attempt([ok], { apiKey: "sk-SECRET\nx" });
  expect([error.code, inspect(error).includes("SECRET")]).toEqual(["invalid_config", false]);
});

test("an unreachable server is named, with the usual fix", async () => {
  const server = await listen(() => {});
  await server.close();
  const { error } = await (await start({ baseURL: server.url, maxRetries: 0 })).run.result;
  expect(error.message).toMatch(/Could not reach http:\/\/127.0.0.1.*CORS.*OLLAMA_ORIGINS/);
});

test.each(["abort", "stall"])("on %s, the connection is closed and the text is kept", async (kind) => {
  const closed = gate();
  const server = await listen((_, response) => response.on("close", closed.open).write(sse(chunk({ content: "hi" }))));
  onTestFinished(server.close);
  const { run } = await start({ baseURL: server.url, stallTimeoutMs: kind === "stall" ? 1000 : undefined });
  for await (const { type } of run) if (type === "text_delta" && kind === "abort") break;
  await closed;
  const { status, error, text } = await run.result;
  expect([error?.code ?? status, text]).toEqual([kind === "stall" ? "timeout" : "aborted", "hi"]);
});

test.each(["localhost:11434", "not a url", "https://user:pass@localhost"])(
  "baseURL %s is refused at once",
  (baseURL) => {
    expect(() => openai({ model: "m", baseURL })).toThrow(/baseURL must start with/);
  },
);

test("a baseURL that is a path needs a page only once a request is made", async () => {
  const fetch = vi.fn();
  const session = await createAgent({ engine: openai({ model: "m", baseURL: "/api/llm", fetch }) }).session();
  await expect(session.chat("go")).rejects.toThrow(/baseURL.*page/);
  expect(fetch).not.toHaveBeenCalled();
});
