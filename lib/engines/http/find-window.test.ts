import { createAgent } from "tabagent";
import { fallback } from "tabagent/models";
import { openai } from "tabagent/openai";
import { describe, expect, test } from "vitest";
import { collect, simple } from "../../../e2e/support/helpers.ts";
import { called, refused, said, wired } from "../../../e2e/support/providers/wire.ts";

const words = (count) => "word ".repeat(count);
const tokensOf = (messages) => Math.ceil(JSON.stringify(messages).length / 4);
const ok = (prompt_tokens) => Response.json({ choices: [{ message: { content: "ok" } }], usage: { prompt_tokens } });

/** `pages` answers every path but that of chat completions. */
async function serve(chat, pages = {}, { wrap = (engine) => engine, ...options } = {}) {
  const [asked, prompts] = [[], []];
  async function fetch(url, { body }) {
    const { pathname } = new URL(url);
    if (pathname.endsWith("/completions")) return chat(prompts[prompts.push(JSON.parse(body).messages) - 1]);
    asked.push(pathname);
    const page = pages[pathname]?.();
    return page ? Response.json(page) : refused(404, "Not found");
  }
  const engine = wrap(openai({ model: "m", baseURL: "https://llm.test/v1", fetch, ...options }));
  const session = await createAgent({ engine }).session();
  async function talk(turns, size) {
    const events = [];
    for (let turn = 0; turn < turns; turn++) events.push(...(await collect(session.send(`${turn}. ${words(size)}`))));
    const ofType = (kind) => events.filter(({ type }) => type === kind);
    return { errors: ofType("error"), warnings: ofType("warning") };
  }
  return { engine, session, asked, prompts, talk };
}

const counting = (messages) => ok(tokensOf(messages));

describe("the server is asked for its window", () => {
  const other = { id: "other", max_model_len: 999 };

  test.each([
    ["vLLM", { "/v1/models": () => ({ data: [other, { id: "m", max_model_len: 6000 }] }) }],
    ["OpenRouter", { "/v1/models": () => ({ data: [other, { id: "m", context_length: 6000 }] }) }],
    [
      "llama.cpp",
      {
        "/v1/models": () => ({ models: [], data: [{ id: "file.gguf", meta: { n_ctx_train: 131_072 } }] }),
        "/props": () => ({ default_generation_settings: { n_ctx: 6000 } }),
      },
    ],
    [
      "LM Studio",
      { "/api/v0/models": () => ({ data: [{ id: "m", max_context_length: 131_072, loaded_context_length: 6000 }] }) },
    ],
    ["Ollama", { "/api/ps": () => ({ models: [{ name: "m:latest", context_length: 6000 }] }) }],
  ])("on %s, once, and only for a large prompt", async (_, pages) => {
    const { engine, asked, prompts, talk } = await serve(counting, pages);
    await talk(3, 20);
    expect(asked).toEqual([]);
    expect(await talk(30, 400)).toEqual({ errors: [], warnings: [] });
    expect([engine.contextWindow, asked.length]).toEqual([6000, new Set(asked).size]);
    expect(Math.max(...prompts.map(tokensOf))).toBeLessThan(4700);
  });

  test("on Ollama, after it has loaded the model", async () => {
    const models = [{ name: "other", context_length: 999 }];
    const pages = {
      "/api/ps": () => ({ models }),
      "/api/generate": () => models.push({ name: "m", context_length: 4096 }),
    };
    const { engine, talk } = await serve(counting, pages, { baseURL: "http://localhost:11434/v1" });
    await talk(1, 2000);
    expect(engine.contextWindow).toBe(4096);
  });

  test("through fallback", async () => {
    const pages = { "/v1/models": () => ({ data: [{ id: "m", max_model_len: 6000 }] }) };
    const { engine, talk } = await serve(counting, pages, { wrap: (first) => fallback([first]) });
    await talk(1, 2000);
    expect(engine.contextWindow).toBe(6000);
  });

  test.each([{ contextWindow: 50_000 }, { model: "gpt-4o" }])("but not with %j", async (options) => {
    const { asked, talk } = await serve(counting, {}, options);
    await talk(3, 2000);
    expect(asked).toEqual([]);
  });
});

test("a copy of an engine keeps the window that it is given", async () => {
  const { prompts, talk } = await serve(counting, {}, { wrap: (engine) => ({ ...engine, contextWindow: 4000 }) });
  await talk(20, 200);
  expect(Math.max(...prompts.map(tokensOf))).toBeLessThan(3200);
});

test("a model whose window nobody knows forgets nothing", async () => {
  const { session, talk } = await serve(counting);
  expect([await talk(40, 400), session.evicted.size]).toEqual([{ errors: [], warnings: [] }, 0]);
});

test.each([
  [400, "This model's maximum context length is 8,000 tokens. However, you requested 9000 tokens.", 1],
  [400, "prompt is too long: 9000 tokens > 8000 maximum", 1],
  [429, "Request too large on tokens per minute (TPM): Limit 8000, Requested 9000.", 1],
  [400, "Prompt too long", 1],
])("an overflow teaches the window: HTTP %i, %s", async (status, message, refusals) => {
  const { prompts, talk } = await serve((messages) =>
    tokensOf(messages) > 8000 ? refused(status, message) : counting(messages),
  );
  expect((await talk(60, 400)).errors).toEqual([]);
  expect(prompts).toHaveLength(60 + refusals);
});

test("a long history on a much smaller model is trimmed until it fits", async () => {
  let window = Number.POSITIVE_INFINITY;
  const { talk } = await serve((messages) =>
    tokensOf(messages) > window ? refused(400, "Prompt too long") : counting(messages),
  );
  await talk(60, 400);
  window = 4000;
  expect((await talk(3, 400)).errors).toEqual([]);
});

describe("a server that cuts the prompt in silence", () => {
  const cutting = (messages) =>
    ok(tokensOf(messages.slice(messages.findIndex((_, at) => tokensOf(messages.slice(at)) <= 4096))));

  test("is noticed, and later prompts fit", async () => {
    const { prompts, talk } = await serve(cutting);
    const { warnings } = await talk(40, 200);
    expect(warnings).toMatchObject([{ code: "prompt", message: expect.stringMatching(/4096.*OLLAMA_CONTEXT_LENGTH/) }]);
    expect(prompts.filter((messages) => tokensOf(messages) > 4096).length).toBeLessThan(3);
  });

  test("is reported where contextWindow is set too high", async () => {
    const { engine, talk } = await serve(cutting, {}, { contextWindow: 32_000 });
    expect([(await talk(20, 200)).warnings.length > 0, engine.contextWindow]).toEqual([true, 32_000]);
  });

  test.each([
    ["Russian", (messages) => tokensOf(messages) * 0.7, ["слово ".repeat(150)]],
    [
      "cheap images",
      (messages) => tokensOf(messages),
      ["Look at this one, and tell me what you see in it", { type: "image", source: "https://llm.test/a.png" }],
    ],
    ["padded tables", (messages) => tokensOf(messages) * 0.3, [`| a${" ".repeat(40)}`.repeat(50)]],
  ])("is not suspected of it for %s", async (_, count, input) => {
    const { session, engine } = await serve((messages) => ok(Math.ceil(count(messages))));
    for (let turn = 0; turn < 40; turn++) {
      await session.setContext(turn === 20 ? words(400) : "");
      await session.chat(input);
    }
    expect([engine.contextWindow, session.evicted.size]).toEqual([256_000, 0]);
  });

  test("is not suspected of it where the template drops earlier thinking", async () => {
    const message = { reasoning_content: words(900), tool_calls: [{ function: { name: "t" } }] };
    const { talk } = await serve((messages) => {
      const isResult = messages.at(-1).role === "tool";
      const prompt_tokens = tokensOf(isResult ? messages : messages.map(({ content }) => content));
      return isResult ? ok(prompt_tokens) : Response.json({ choices: [{ message }], usage: { prompt_tokens } });
    });
    expect((await talk(8, 300)).warnings).toEqual([]);
  });

  test("is not suspected of it for light text, or for trimming here", async () => {
    const { talk } = await serve((messages) => ok(Math.ceil(tokensOf(messages) * 0.65)), {}, { contextWindow: 8000 });
    expect((await talk(80, 200)).warnings).toEqual([]);
  });
});

describe("at a limit on images", () => {
  const photo = (n) => ({
    type: "image",
    source: Buffer.concat([Buffer.from([255, 216, 255, n]), Buffer.alloc(3000)]),
  });
  const imagesIn = (body) => JSON.stringify(body).match(/base64,.{8}/g) ?? [];

  test.each([
    [400, "Too many images provided. This model supports up to 3 images", 1],
    [400, "At most 3 image(s) may be provided in one prompt.", 1],
    [413, "Request Entity Too Large", 4],
  ])("the oldest go, and no text does: HTTP %i, %s", async (status, message, refusals) => {
    const { send, session, requests } = await wired(
      (body) => (imagesIn(body).length > 3 ? refused(status, message) : said("ok")),
      {},
      { model: "gpt-4o" },
    );
    for (let n = 0; n < 10; n++) {
      expect((await send([`dish ${n}`, photo(n)])).text).toBe("ok");
      expect(imagesIn(requests.at(-1).messages.at(-1))).toHaveLength(1);
    }
    expect([requests.length, session.evicted.size]).toEqual([10 + refusals, 0]);
  });

  test("one that is too large by itself costs no history", async () => {
    const answer = (body, count) =>
      imagesIn(body).length ? refused(413, "Too large") : count === 1 ? called("shot") : said("ok");
    const tools = [simple("shot", () => ({ content: [photo(0)] }))];
    const { send, session } = await wired(answer, { tools }, { model: "gpt-4o" });
    await send("Hello");
    expect((await send("Look")).text).toBe("ok");
    expect((await send([photo(1)])).error.message).toMatch(/image is too large/);
    expect([(await send("Hello")).text, session.evicted.size]).toEqual(["ok", 0]);
  });
});
