import { afterEach, expect, test, vi } from "vitest";
import { refused, said, wired } from "../../../../e2e/support/providers/wire.ts";

const errorOf = async (respond, options) => (await (await wired(respond, {}, options)).send()).error;

/** The first wait before a retry, or `undefined` if there is no retry. */
async function waitAfter(respond) {
  const { session } = await wired(respond, {}, { maxRetries: 1 });
  for await (const event of session.send("go")) if (event.type === "retry") return event.delayMs;
}

afterEach(() => vi.unstubAllGlobals());

const TOO_LONG = "the input is too long for this model";
const gateway = (raw) => ({ error: { message: "Provider returned error", metadata: { raw } } });

test.each([
  [400, JSON.stringify({ detail: TOO_LONG })],
  [422, JSON.stringify({ detail: [{ loc: ["body"], msg: TOO_LONG }] })],
  [400, JSON.stringify({ errors: [{ message: TOO_LONG }], success: false })],
  [400, JSON.stringify([{ error: { message: TOO_LONG } }])],
  [400, JSON.stringify({ error: "Bad Request", message: TOO_LONG })],
  [400, JSON.stringify(gateway(TOO_LONG))],
  [502, JSON.stringify(gateway(JSON.stringify({ error: { message: JSON.stringify({ message: TOO_LONG }) } })))],
  [400, JSON.stringify({ whatever: TOO_LONG })],
  [400, JSON.stringify({ error: { message: `<400> InvalidParameter: ${TOO_LONG}` } })],
  [400, `[E12] ${TOO_LONG}`],
  [200, `[E12] ${TOO_LONG}`],
  [200, `Error: ${TOO_LONG}`],
  [200, JSON.stringify({ code: 1261, msg: TOO_LONG })],
  [200, `data: [{"error":{"message":"${TOO_LONG}"}}]\n\n`],
  [200, `error: {"code":400,"message":"${TOO_LONG}"}\n\n`],
])("the reason is found in HTTP %i with %s", async (status, body) => {
  expect(await errorOf(() => new Response(body, { status }))).toMatchObject({
    code: "context_overflow",
    message: expect.stringContaining(TOO_LONG),
  });
});

test.each([
  [400, "API key expired. Please renew the API key.", "auth"],
  [400, "Invalid API Key", "auth"],
  [400, "Your credit balance is too low to access the API.", "rate_limit"],
  [403, "Your team has either used all available credits or reached its monthly spending limit.", "rate_limit"],
  [400, "Prompt exceeds max length", "context_overflow"],
  [400, "This model's maximum prompt length is 131072 but the request contains 537812 tokens", "context_overflow"],
  [400, "prompt token count of 70000 exceeds the limit of 64000", "context_overflow"],
  [429, "Request too large for gpt-4o on tokens per min (TPM): Limit 30000, Requested 31538.", "context_overflow"],
  [429, "Too many tokens, please wait before trying again.", "rate_limit"],
  [400, "model is not a multimodal model", "unsupported"],
  [400, "Missing or invalid Authorization header", "auth"],
  [400, "Input length (40000 tokens) exceeds the maximum allowed length", "context_overflow"],
  [403, "Content violates usage guidelines", "bad_request"],
  [503, "The content filter is unavailable", "provider"],
  [400, "messages: the role is wrong", "bad_request"],
])("HTTP %i, %s, is %s", async (status, message, code) => {
  expect((await errorOf(() => refused(status, message))).code).toBe(code);
});

test("a page in place of an error gives its title, and none of its markup", async () => {
  const { message } = await errorOf(() => new Response("<html><title>Bad gateway</title><p>x", { status: 502 }));
  expect(message).toMatch(/\(HTTP 502: an HTML page: Bad gateway\)$/);
});

test.each([
  ["Please try again in 820ms.", 820],
  ["Please retry in 36.5s.", 36_500],
  ["Try again in 1 minute.", 60_000],
  ["Please wait 12 seconds before retrying.", 12_000],
  ["You exceeded your current quota, please check your plan and billing details. Please retry in 2s.", 2000],
  ["Please try again in 1m4.5s.", undefined],
  ["Rate limit reached on tokens per day (TPD). Please try again in 7s.", undefined],
  ["Rate limit exceeded: free-models-per-day.", undefined],
])("after %j the wait is %s", async (message, delayMs) => {
  expect(await waitAfter(() => refused(429, message))).toBe(delayMs);
});

test.each([
  ["https://app.test", "http://localhost:11434/v1", true],
  ["https://app.test", "http://192.168.1.9:8080/v1", true],
  ["https://app.test", "https://llm.test/v1", false],
  ["http://localhost:5173", "http://localhost:11434/v1", false],
])("a page on %s that cannot reach %s is told of the permission: %s", async (page, baseURL, isTold) => {
  vi.stubGlobal("location", new URL(page));
  const { message } = await errorOf(() => Promise.reject(new TypeError("Failed to fetch")), { baseURL });
  expect(message.includes("local network access")).toBe(isTold);
});

test("a prompt that a filter refused fails with the reason, can be resumed, and does not block the next", async () => {
  const filter = { code: "content_filter", message: "The prompt was filtered." };
  const { send, session } = await wired((body) =>
    /FLAG/.test(JSON.stringify(body)) ? refused(400, filter) : said("ok"),
  );
  expect((await send("FLAG")).error.message).toContain(filter.message);
  expect((await session.resume().result).error.code).toBe("bad_request");
  expect(await send("Hello")).toMatchObject({ text: "ok", warnings: [{ code: "prompt" }] });
});
