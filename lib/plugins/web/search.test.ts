// The servers here are mocks, in the shapes that Brave and SearXNG document.
import { brave, searxng, webSearch } from "tabagent/web";
import { expect, onTestFinished, test } from "vitest";
import { call, never, open, results } from "../../../e2e/support/helpers.ts";
import { listen } from "../../../e2e/support/serve.ts";
import { use } from "../../../e2e/support/tools/web.ts";

const QUERY = "c++ & “é” #1&count=99";
const KEY = "secret-key";
const PROVIDERS = { brave: (baseURL) => brave({ baseURL, apiKey: KEY }), searxng: (baseURL) => searxng({ baseURL }) };

async function mock(body, status = 200, headers = {}) {
  const requests = [];
  const { url, close } = await listen((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://mock");
    requests.push({ pathname, query: Object.fromEntries(searchParams), key: request.headers["x-subscription-token"] });
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  onTestFinished(close);
  return { url, requests };
}

test("Brave gets the key and the query, and its HTML becomes text", async () => {
  const hit = {
    title: "A &amp; B",
    url: "https://example.com/",
    description: "It&#x27;s <strong>Vec</strong>&lt;T&gt;",
  };
  const { url, requests } = await mock({ type: "search", web: { results: [hit] } });
  const provider = brave({ apiKey: `${KEY}\n`, baseURL: `${url}/res/v1/`, params: { country: "DE" } });
  const { content } = await use(webSearch({ provider, maxResults: 50 }), { query: QUERY });
  expect(content).toBe("1. A & B\nhttps://example.com/\nIt's Vec<T>");
  expect(requests).toEqual([
    { pathname: "/res/v1/web/search", query: { q: QUERY, count: "20", country: "DE" }, key: KEY },
  ]);
});

test("SearXNG is asked for JSON, and only web addresses reach the model", async () => {
  const hits = [
    { title: "Bad", url: "javascript:alert(1)" },
    { title: "None", url: null },
    null,
    { title: "A\nB", url: "https://example.com/a", content: "a <b> c" },
    { title: "C", url: "http://example.com/c" },
    { title: "D", url: "https://example.com/d" },
  ];
  const { url, requests } = await mock({ results: hits, unresponsive_engines: [["slow", "timeout"]] });
  const tools = [webSearch({ provider: searxng({ baseURL: `${url}/searx?token=t` }) })];
  const { session } = await open([{ calls: [call("web_search", { query: QUERY, count: 2 })] }, "done"], { tools });
  await session.chat("Search");
  expect(results(session)[0].content[0].text).toBe(
    "1. A B\nhttps://example.com/a\na <b> c\n\n2. C\nhttp://example.com/c",
  );
  expect(requests).toEqual([{ pathname: "/searx/search", query: { token: "t", q: QUERY, format: "json" } }]);
});

test.each([
  ["brave", { type: "search" }],
  ["searxng", { results: [], unresponsive_engines: [] }],
])("%s with no hits is not an error", async (name, body) => {
  const provider = PROVIDERS[name]((await mock(body)).url);
  expect((await use(webSearch({ provider }), { query: "q" })).content).toBe("No results.");
});

test.each([
  ["brave", 422, { error: { code: "SUBSCRIPTION_TOKEN_INVALID" } }, "auth", /refused the API key/],
  ["brave", 422, { error: { code: "VALIDATION", detail: `Bad ${KEY}` } }, "bad_request", /HTTP 422. Bad \*\*\*$/],
  ["brave", 429, {}, "rate_limit", /rate limit/],
  ["brave", 200, "<html>", "provider", /Check baseURL/],
  ["searxng", 403, "Forbidden", "auth", /search.formats/],
  ["searxng", 502, "<html>", "provider", /HTTP 502/],
  ["searxng", 200, "<html>", "provider", /Check baseURL/],
  ["searxng", 200, { results: [], unresponsive_engines: [["a", "CAPTCHA"]] }, "provider", /CAPTCHA/],
])("%s answering %i %j is a clear error", async (name, status, body, code, message) => {
  const provider = PROVIDERS[name]((await mock(body, status)).url);
  await expect(provider("q", { count: 1 })).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test.each([
  [
    "searxng",
    {
      results: [],
      answers: ["42", { answer: "43", url: "https://a.test/" }, { engine: "x", translations: [{ text: "Otter" }] }],
      infoboxes: [
        { infobox: "Otter", content: "Eats fish.", attributes: [{ label: "Mass", value: "9 kg" }], id: "Q1" },
      ],
      corrections: ["otter"],
      unresponsive_engines: [["slow", "timeout"]],
    },
    [
      "Answer: 42",
      "Answer: 43 | https://a.test/",
      "Answer: translations: text: Otter",
      "Infobox: Otter | Eats fish. | Mass: 9 kg | Q1",
      "Did you mean: otter",
    ],
  ],
  [
    "brave",
    {
      query: { altered: "otter" },
      infobox: { results: [{ title: "Otter", long_desc: "Eats <b>fish</b>.", attributes: [["Mass", "9 kg"]] }] },
      faq: { results: [{ question: "Swims?", answer: "Yes", url: "https://a.test/?a&copy=1" }] },
      news: { results: [{ title: "Seen", age: "1 day ago" }] },
    },
    [
      "Searched instead for: otter",
      "Infobox: Otter | Eats fish. | Mass: 9 kg",
      "Answer: Swims? | Yes | https://a.test/?a&copy=1",
      "News: Seen | 1 day ago",
    ],
  ],
])("what %s gives beside its results reaches the model", async (name, body, notes) => {
  const provider = PROVIDERS[name]((await mock(body)).url);
  expect((await use(webSearch({ provider }), { query: "q" })).content).toBe(notes.join("\n\n"));
});

test("a redirect does not carry the key away", async () => {
  const elsewhere = await mock({});
  const { url } = await mock("", 302, { location: elsewhere.url });
  await expect(PROVIDERS.brave(url)("q", { count: 1 })).rejects.toMatchObject({ code: "network" });
  expect(elsewhere.requests).toEqual([]);
});

test("any function is a provider, and one that hangs times out", async () => {
  const provider = async (query) => (query === "hang" ? never() : [{ title: query, url: "https://example.com/" }]);
  const script = [{ calls: ["hi", "hang"].map((query) => call("web_search", { query })) }, "done"];
  const { session } = await open(script, { tools: [webSearch({ provider, timeoutMs: 20 })] });
  await session.chat("Search");
  expect(results(session)).toMatchObject([{ details: { results: [{ title: "hi" }] } }, { error: "timeout" }]);
});

test("a missing setting is a clear error", () => {
  expect(() => webSearch()).toThrow(/needs a provider/);
  expect(() => brave({})).toThrow(/needs an apiKey/);
  expect(() => brave({ apiKey: "a\r\nb: c" })).toThrow(/needs an apiKey/);
  expect(() => searxng({})).toThrow(/baseURL/);
});
