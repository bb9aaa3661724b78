import { LLMock } from "@copilotkit/aimock";
import { expect, test } from "../support/fixtures.ts";
import { calls } from "../support/helpers.ts";
import { PNG } from "../support/image.ts";
import { anthropicMessages } from "../support/providers/anthropic-messages.ts";
import { ENGINES } from "../support/whole-core.ts";

async function open(page) {
  await page.goto("/e2e/pages/");
  await page.evaluate(async () => Object.assign(window, await import("/dist/browser/tabagent.js")) && undefined);
}

const mock = new LLMock({ port: 0, host: "127.0.0.1" });
test.beforeAll(async () => {
  mock.on({ toolResultContains: "Sunny in Tokyo" }, { content: "Take a hat." });
  mock.on({ hasToolResult: false }, { toolCalls: [{ name: "get_weather", arguments: '{"city":"Tokyo"}' }] });
  await mock.start();
});
test.afterAll(() => mock.stop());

for (const [name, model, rules] of ENGINES) {
  for (const stream of [true, false]) {
    test(`${name} runs a tool loop against aimock, ${stream ? "streaming" : "not streaming"}`, async ({ page }) => {
      await open(page);
      const outcome = await page.evaluate(
        async ([name, options, stream]) => {
          const weather = tool({
            name: "get_weather",
            description: "Weather in a city",
            input: { type: "object", properties: { city: { type: "string" } }, required: ["city"] },
            run: ({ city }) => `Sunny in ${city}`,
          });
          const session = await createAgent({ engine: window[name](options), tools: [weather] }).session();
          const { status, text, error } = await session.send("Weather in Tokyo?", { stream }).result;
          return [error?.message ?? status, text, session.messages.map(({ role }) => role).join()];
        },
        [name, { model, apiKey: "test-key", baseURL: mock.url + (name.startsWith("openai") ? "/v1" : "") }, stream],
      );
      expect(outcome).toEqual(["done", "Take a hat.", "user,assistant,tool,assistant"]);
    });
  }

  test(`${name} passes a strict preflight, and its images and signatures outlive a reload`, async ({
    page,
    strict,
  }) => {
    const replies = [{ thinking: "Hm", ...calls("look") }, { text: '{"cats":2}' }];
    const server = await strict((_, turn) => replies[turn], rules);
    const step = async (isFirst) => {
      await open(page);
      return page.evaluate(
        async ([name, options, png, isFirst]) => {
          const bytes = Uint8Array.from(atob(png), (character) => character.charCodeAt(0));
          const blob = new Blob([bytes]);
          const forms = [png, `data:image/png;base64,${png}`, bytes, bytes.buffer, blob, URL.createObjectURL(blob)];
          const content = [...forms, new URL("https://example.com/cat.png")].map((source) => ({
            type: "image",
            source,
          }));
          const tools = [tool({ name: "look", description: "Looks", run: () => ({ content }) })];
          const agent = createAgent({ engine: window[name](options), tools, thinking: "low", store: indexedDbStore() });
          const session = await agent.session("s");
          const output = { type: "object", properties: { cats: { type: "integer" } }, required: ["cats"] };
          const result = await (isFirst ? session.send(content, { steps: 1, output }) : session.resume()).result;
          return result.error?.message ?? result.output ?? result.status;
        },
        [name, { model, apiKey: "test-key", baseURL: server.baseURL }, PNG, isFirst],
      );
    };
    expect([await step(true), await step(false)]).toEqual(["paused", { cats: 2 }]);
    const count = (text) => JSON.stringify(server.requests[1]).split(text).length - 1;
    expect([count(PNG), count("example.com/cat.png"), count('"SIG')]).toEqual([12, 2, name === "openai" ? 0 : 1]);
  });
}

test("a protocol that cannot be fetched is a network error", async ({ page, strict }) => {
  const { baseURL } = await strict(() => ({}), anthropicMessages);
  await open(page);
  await page.route("**/messages-*.js", (route) => route.abort());
  const code = await page.evaluate(async (baseURL) => {
    const session = await createAgent({ engine: anthropic({ model: "m", baseURL }) }).session();
    return (await session.send("go").result).error.code;
  }, baseURL);
  expect(code).toBe("network");
});
