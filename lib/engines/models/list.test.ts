import { listModels } from "tabagent/models";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { listen } from "../../../e2e/support/serve.ts";

const KEY = "sk-very-secret";

/** A `fetch` that gives these bodies in turn, and then the last one for ever. */
function answering(...bodies) {
  const requests = [];
  const fetch = async (url, { method, headers }) => {
    const body = bodies[requests.push({ url, method, headers }) - 1] ?? bodies.at(-1);
    return body instanceof Response ? body : Response.json(body);
  };
  return { fetch, requests };
}
const failureOf = (options) => listModels({ apiKey: KEY, ...options }).catch((error) => error);

afterEach(() => vi.useRealTimers());

test.each([
  ["OpenAI", { object: "list", data: [{ id: "a", object: "model", created: 1, owned_by: "system" }] }, [{ id: "a" }]],
  ["Ollama with nothing pulled", { object: "list", data: null }, []],
  [
    "Azure",
    {
      data: [
        { id: "curie", capabilities: { completion: true, chat_completion: false } },
        { id: "a", capabilities: { chat_completion: true } },
      ],
    },
    [{ id: "a" }],
  ],
  [
    "LM Studio",
    {
      data: [
        { id: "nomic", type: "embeddings" },
        { id: "a", type: "vlm", max_context_length: 131072, loaded_context_length: 4096 },
      ],
    },
    [{ id: "a", contextWindow: 4096 }],
  ],
  [
    "llama.cpp",
    {
      models: [{ name: "a.gguf" }],
      data: [
        { id: "a.gguf", meta: { n_ctx: 8192, n_ctx_train: 131072 } },
        { id: "b.gguf", meta: { n_ctx_train: 131072 } },
        { id: "loading", meta: null },
      ],
    },
    [{ id: "a.gguf", contextWindow: 8192 }, { id: "b.gguf" }, { id: "loading" }],
  ],
  ["vLLM", { data: [{ id: "org/a", max_model_len: 4096 }] }, [{ id: "org/a", contextWindow: 4096 }]],
  [
    "OpenRouter",
    {
      data: [
        { id: "org/a:free", name: "A", context_length: 9000, architecture: { output_modalities: ["image", "text"] } },
        { id: "org/paint", architecture: { output_modalities: ["image"] } },
      ],
    },
    [{ id: "org/a:free", name: "A", contextWindow: 9000 }],
  ],
  [
    "Groq",
    {
      data: [
        { id: "a", active: true, context_window: 131072 },
        { id: "old", active: false },
      ],
    },
    [{ id: "a", contextWindow: 131072 }],
  ],
  [
    "DeepSeek",
    { data: [{ id: "a", name: "A", context_window: 1048576, output_modalities: ["text"] }] },
    [{ id: "a", name: "A", contextWindow: 1048576 }],
  ],
  [
    "Mistral",
    {
      data: [
        { id: "a", name: "a", type: "base", max_context_length: 32768, capabilities: { completion_chat: true } },
        { id: "mistral-embed", type: "base", capabilities: { completion_chat: false } },
      ],
    },
    [{ id: "a", contextWindow: 32768 }],
  ],
  [
    "Together",
    [
      { id: "a", type: "chat", display_name: "A", context_length: 8192 },
      ...["embedding", "image", "rerank"].map((type) => ({ id: type, type })),
    ],
    [{ id: "a", name: "A", contextWindow: 8192 }],
  ],
  [
    "a careless server",
    { data: [null, "x", { id: 1 }, { id: "" }, { id: "a", name: {}, context_length: -1 }, { id: "a", name: "Twice" }] },
    [{ id: "a" }],
  ],
])("the list of %s", async (_, body, expected) => {
  expect(await listModels(answering(body))).toStrictEqual(expected);
});

test("Anthropic's pages are followed, with the engine's headers", async () => {
  const { fetch, requests } = answering(
    { data: [{ id: "a", type: "model", display_name: "A", max_input_tokens: 200000 }], has_more: true, last_id: "a" },
    {
      data: [
        { id: "b", max_input_tokens: null, capabilities: null },
        { id: "c", lifecycle: "retired" },
      ],
      has_more: false,
      last_id: "c",
    },
  );
  expect(await listModels({ provider: "anthropic", apiKey: async () => ` ${KEY}\n`, fetch })).toEqual([
    { id: "a", name: "A", contextWindow: 200000 },
    { id: "b" },
  ]);
  expect(requests[1]).toEqual({
    url: "https://api.anthropic.com/v1/models?limit=1000&after_id=a",
    method: "GET",
    headers: {
      "anthropic-version": "2023-06-01",
      "anthropic-dangerous-direct-browser-access": "true",
      "x-api-key": KEY,
    },
  });
});

test("Gemini's pages are followed, and its ids lose their prefix", async () => {
  const chat = { supportedGenerationMethods: ["generateContent", "countTokens"] };
  const { fetch, requests } = answering(
    { models: [{ name: "models/a", displayName: "A", inputTokenLimit: 1048576, ...chat }], nextPageToken: "x+y=" },
    {
      models: [
        { name: "models/embed", supportedGenerationMethods: ["embedContent"] },
        { name: "models/b", ...chat },
      ],
      nextPageToken: "z",
    },
    {},
  );
  expect(await listModels({ provider: "gemini", apiKey: KEY, fetch })).toEqual([
    { id: "a", name: "A", contextWindow: 1048576 },
    { id: "b" },
  ]);
  expect(requests[1].url).toBe(
    "https://generativelanguage.googleapis.com/v1beta/models?pageSize=1000&pageToken=x%2By%3D",
  );
  expect(requests[1].headers).toEqual({ "x-goog-api-key": KEY });
});

test.each([
  ["openai", undefined, "https://api.openai.com/v1/models"],
  ["openai-responses", "https://host.test/v1/?v=1", "https://host.test/v1/models?v=1"],
  ["anthropic", "https://host.test/v1/?v=1", "https://host.test/v1/models?limit=1000&v=1"],
  ["gemini", "https://host.test/v1", "https://host.test/v1/models?pageSize=1000"],
])("%s at %s", async (provider, baseURL, url) => {
  const { fetch, requests } = answering([]);
  await listModels({ provider, baseURL, fetch });
  expect(requests.map((request) => request.url)).toEqual([url]);
});

test("no header is sent but the key's and the caller's", async () => {
  const { fetch, requests } = answering([]);
  await listModels({ fetch });
  await listModels({ fetch, apiKey: KEY, headers: { "X-Title": "App" } });
  expect(requests.map(({ headers }) => headers)).toEqual([{}, { authorization: `Bearer ${KEY}`, "x-title": "App" }]);
});

test("the address of an Azure deployment offers that deployment", async () => {
  const { fetch, requests } = answering([]);
  const baseURL = "https://host.test/openai/deployments/mine?api-version=2024-10-21";
  expect(await listModels({ baseURL, fetch })).toEqual([{ id: "mine" }]);
  expect(requests).toEqual([]);
});

describe("failures", () => {
  test.each([
    [401, `{"error":{"message":"Incorrect API key: ${KEY}, in-header, in-query"}}`, "auth", "key: ***, ***, ***"],
    [400, '{"error":{"message":"API key not valid."}}', "auth", "API key not valid"],
    [429, "Slow down", "rate_limit", "Slow down"],
    [404, "404 page not found", "unknown_model", "no list of models here"],
    [502, "<html>", "provider", "HTTP 502"],
    [200, "<html>", "provider", "no list of models"],
    [200, '{"ok":true}', "provider", "no list of models"],
    [200, '{"error":"Unexpected endpoint or method."}', "provider", "Unexpected endpoint"],
  ])("HTTP %i with %s", async (status, body, code, words) => {
    const error = await failureOf({
      ...answering(new Response(body, { status })),
      baseURL: "https://host.test/v1?token=in-query",
      headers: { "x-token": "in-header" },
    });
    expect(error).toMatchObject({ name: "AgentError", code, message: expect.stringContaining(words) });
    expect(error.status).toBe(status === 200 ? undefined : status);
    expect(`${error.stack} ${error.cause}`).not.toMatch(/very-secret|in-header|in-query/);
  });

  test.each([{ provider: "groq" }, { provider: "toString" }, { baseURL: "localhost:1" }, { apiKey: "a\nb" }])(
    "%o sends nothing",
    async (options) => {
      const { fetch, requests } = answering([]);
      expect(await failureOf({ ...options, fetch })).toMatchObject({ code: "invalid_config" });
      expect(requests).toEqual([]);
    },
  );

  test("a connection that drops, before the reply or inside it", async () => {
    const server = await listen(({ url, socket }, response) =>
      url.startsWith("/late") ? response.write('{"data":[', () => socket.destroy()) : socket.destroy(),
    );
    onTestFinished(server.close);
    for (const path of ["/early", "/late"]) {
      expect(await failureOf({ baseURL: server.url + path })).toMatchObject({ code: "network" });
    }
  });

  test("pages without end", async () => {
    const { fetch, requests } = answering({ data: [{ id: "a" }], has_more: true, last_id: "a" });
    expect((await failureOf({ fetch })).message).toContain("did not end");
    expect(requests).toHaveLength(20);
  });

  test("a body without end is cancelled", async () => {
    const cancel = vi.fn();
    const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(1e6).fill(32)), cancel });
    expect((await failureOf(answering(new Response(body)))).message).toContain("larger than the limit");
    expect(cancel).toHaveBeenCalled();
  });

  describe.each([
    ["the key", () => ({ apiKey: () => new Promise(() => {}), fetch: vi.fn() })],
    ["the response", () => ({ fetch: () => new Promise(() => {}) })],
    ["the body", () => answering(new Response(new ReadableStream()))],
  ])("while %s never comes", (_, stuck) => {
    test("it times out", async () => {
      vi.useFakeTimers();
      const failure = failureOf(stuck());
      await vi.advanceTimersByTimeAsync(30_000);
      expect(await failure).toMatchObject({ code: "timeout" });
    });

    test("it can be aborted", async () => {
      const signal = AbortSignal.timeout(20);
      expect(await failureOf({ ...stuck(), signal })).toBe(signal.reason);
    });
  });
});
