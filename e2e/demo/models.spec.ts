import { test as base, expect } from "./demo.ts";

const OLLAMA = "http://localhost:11434/v1/models";
const REPLY = 'data: {"choices":[{"delta":{"content":"Hello"},"finish_reason":"stop"}]}\n\ndata: [DONE]\n\n';

const test = base.extend({
  /** Stands in for every address but the demo's. `answers` has the responses by URL, and any other request fails. */
  world: [
    async ({ context, site }, use) => {
      const world = { answers: {}, requests: [] };
      await context.route(
        ({ origin }) => origin !== site,
        async (route, request) => {
          const url = request.url().split("?")[0];
          world.requests.push({ url, key: request.headers().authorization, body: request.postDataJSON() });
          const answer = await world.answers[url];
          await (answer
            ? route.fulfill({ headers: { "access-control-allow-origin": "*" }, ...answer })
            : route.abort());
        },
      );
      await use(world);
    },
    { auto: true },
  ],
});
test.use({ listsModels: true });

const listing = (...data) => ({ json: { data } });

async function openForm(page, demo, kind, provider) {
  await demo.open();
  await demo.button(kind).click();
  if (provider) await page.getByLabel("Provider").selectOption({ label: provider });
  return {
    model: page.getByRole("textbox", { name: "Model" }),
    key: page.getByRole("textbox", { name: "API key" }),
    list: page.getByRole("combobox", { name: "On the server" }),
    address: page.getByLabel("Base URL"),
  };
}

test("a local server's list fills in the model and its window, until the person does", async ({
  page,
  demo,
  world,
}) => {
  world.answers[OLLAMA] = listing(
    { id: "nomic-embed-text" },
    { id: "qwen3:8b" },
    { id: "big", name: "<b>Big</b>", max_model_len: 32768 },
  );
  const { model, list } = await openForm(page, demo, "Local server");
  const window = page.getByLabel("Context window");
  await expect(model).toHaveValue("qwen3:8b");
  await expect(window).toHaveValue("");
  await list.selectOption({ label: "<b>Big</b> (big)" });
  await expect(model).toHaveValue("big");
  await expect(window).toHaveValue("32768");
  await window.fill("4000");
  await model.clear();
  await expect(model).toHaveValue("");
  await model.fill("big");
  await expect(window).toHaveValue("4000");
  await demo.button("Connect").click();
  await expect(page.getByTitle("Change the model")).toHaveText("big");
});

test("a list that fails says why, can be loaded again, and leaves a typed name alone", async ({
  page,
  demo,
  world,
}) => {
  const { model, list } = await openForm(page, demo, "Local server");
  await expect(list).toHaveAccessibleDescription(/type the model's name.*Could not reach http:..localhost:11434/);
  await model.fill("mine");
  world.answers[OLLAMA] = listing();
  await demo.button("Load the list").click();
  await expect(list).toHaveAccessibleDescription("The server lists no models.");
  world.answers[OLLAMA] = listing({ id: "theirs" });
  await demo.button("Load the list").click();
  await expect(list).toBeEnabled();
  await demo.button("Connect").click();
  await expect(page.getByTitle("Change the model")).toHaveText("mine");
});

test("a key goes only to the address that it was entered for, unless the person asks", async ({
  page,
  demo,
  world,
}) => {
  world.answers["https://api.groq.com/openai/v1/models"] = { status: 401, json: { error: "Bad key gsk-secret" } };
  world.answers["https://proxy.test/v1/models"] = listing({ id: "proxied" });
  await page.clock.install();
  const { key, list, address } = await openForm(page, demo, "API key", "Groq");
  await page.clock.runFor(2000);
  await key.fill("gsk-secret");
  await expect(list).toHaveAccessibleDescription(/refused the API key.*Bad key \*\*\*/);

  for (const text of ["", "https://proxy.te", "https://proxy.test/v1"]) {
    await address.fill(text);
    await address.blur();
    if (!text) await demo.button("Load the list").click();
    await page.clock.runFor(2000);
  }
  await expect(list).toHaveAccessibleDescription("Load the list once the address is complete.");
  await demo.button("Load the list").click();
  await expect(list).toContainText("proxied");

  await page.getByLabel("Provider").selectOption({ label: "Mistral" });
  await page.clock.runFor(2000);
  await expect(key).toHaveValue("");
  await expect(list).not.toContainText("proxied");
  expect(world.requests.map(({ url, key }) => `${url} ${key}`)).toEqual([
    "https://api.groq.com/openai/v1/models Bearer gsk-secret",
    "https://proxy.test/v1/models Bearer gsk-secret",
  ]);
});

for (const [provider, baseURL] of [
  ["OpenRouter", "https://openrouter.ai/api/v1"],
  ["Groq", "https://api.groq.com/openai/v1"],
  ["DeepSeek", "https://api.deepseek.com"],
  ["Mistral", "https://api.mistral.ai/v1"],
]) {
  test(`${provider} needs only a key, even with no list`, async ({ page, demo, world }) => {
    world.answers[`${baseURL}/chat/completions`] = { body: REPLY };
    const { key } = await openForm(page, demo, "API key", provider);
    await expect(page.getByLabel("Allow web search")).toBeHidden();
    await key.fill("sk-secret");
    await demo.button("Connect").click();
    await expect(page.getByText("What shall we work on?")).toBeVisible();
    await demo.ask("hi", "Hello");
    await demo.button("Inspector").click();
    await expect(page.getByText(/of \d{3},\d{3} in the last prompt/)).toBeVisible();
  });
}

for (const [provider, tool] of [
  ["OpenAI", { type: "web_search" }],
  ["Anthropic", { type: "web_search_20250305", name: "web_search" }],
  ["Gemini", { googleSearch: {} }],
]) {
  test(`web search on ${provider} is off until it is allowed`, async ({ page, demo, world }) => {
    const sentTools = () => world.requests.findLast(({ body }) => body)?.body.tools ?? [];
    const { key } = await openForm(page, demo, "API key", provider);
    await key.fill("sk-secret");
    await demo.button("Check connection").click();
    await expect(page.getByRole("alert")).toContainText("Could not reach");
    expect(sentTools()).toEqual([]);
    await page.getByLabel("Allow web search").check();
    await demo.button("Connect").click();
    await expect(page.getByText("What shall we work on?")).toBeVisible();
    await demo.say("hi");
    await expect.poll(sentTools).toContainEqual(expect.objectContaining(tool));
  });
}

test("settings that version 0.1 stored still open", async ({ page, demo, world }) => {
  const baseURL = "https://proxy.test/v1";
  const connection = { kind: "http", provider: "openai", model: "old", baseURL, apiKey: "sk-kept", remember: true };
  await page.addInitScript(
    (settings) => localStorage.setItem("tabagent-demo", settings),
    JSON.stringify({ connection: { ...connection, hasKey: true } }),
  );
  world.answers[`${baseURL}/chat/completions`] = { body: REPLY };
  world.answers[`${baseURL}/models`] = listing({ id: "new" }, { id: "old" });
  await demo.open();
  await expect(page.getByText("What shall we work on?")).toBeVisible();
  await demo.ask("hi", "Hello");
  await page.getByTitle("Change the model").click();
  await expect(page.getByRole("combobox", { name: "On the server" })).toHaveValue("old");
});
