import { expect } from "@playwright/test";
import { call, test, toolNames, withWebMcp } from "./webmcp-site.ts";

test.use({ launchOptions: withWebMcp });

const failure = (words: string): unknown => expect.stringMatching(new RegExp(`${words}.*"isError":true`));

test.beforeEach(({ shop }) =>
  shop.open({
    "/": `<script>
      names = async () => (await document.modelContext.getTools()).map(({ name }) => name);
      use = async (name, input = {}, options) => document.modelContext.executeTool(
        (await document.modelContext.getTools()).find((tool) => tool.name === name), input, options);
      make = (name, run, rest) => tool({ name, description: name, run, ...rest });
    </script>`,
  }),
);

test("input is validated, and errors and timeouts come with their words", async ({ page }) => {
  const results = await page.evaluate(`(async () => {
    const input = { type: "object", properties: { n: { type: "integer" } }, required: ["n"] };
    await offerTools([
      make("add", ({ n }, { app }) => ({ sum: n + app }), { input }),
      make("throws", () => { throw new Error("Sold out"); }),
      make("slow", () => new Promise(() => {}), { timeoutMs: 50 }),
    ], { app: 10 });
    return Promise.all([use("add", { n: 1 }), use("add", { n: "many" }), use("throws"), use("slow")]);
  })()`);
  expect(results).toEqual(['{"sum":11}', failure("n: .*integer"), failure("Sold out"), failure("Timed out")]);
});

test("with nobody to ask, a tool that needs approval does not run", async ({ page }) => {
  await page.evaluate(`offerTools([make("pay", count, { needsApproval: true })])`);
  expect(await page.evaluate(`use("pay")`)).toEqual(failure("approval"));
  expect(await page.evaluate("sessionStorage.runs")).toBeUndefined();
});

test("onAsk decides and answers, and always is remembered", async ({ page }) => {
  const results = await page.evaluate(`(async () => {
    const answers = ["deny", "allow_always", "blue", "red"];
    await offerTools([make("pay", (_, { ask }) => ask("Colour?"), { needsApproval: true })], { onAsk: () => answers.shift() });
    return [await use("pay"), await use("pay"), await use("pay")];
  })()`);
  expect(results).toEqual([failure("denied"), "blue", "red"]);
});

test("the caller's abort reaches the tool", async ({ page }) => {
  await page.evaluate(`(async () => {
    const caller = new AbortController();
    await offerTools([make("slow", (_, { signal }) => new Promise(() => { signal.onabort = count; caller.abort(); }))]);
    await use("slow", {}, { signal: caller.signal }).catch(() => {});
  })()`);
  await page.waitForFunction("sessionStorage.runs === '1'", null, { timeout: 5000 });
});

test("offered tools do not come back to our agent, and a signal withdraws them", async ({ page }) => {
  await page.evaluate(`stop = new AbortController(); offerTools([make("add", count)], { signal: stop.signal })`);
  await call(page);
  expect(await toolNames(page)).toEqual(["search"]);
  await page.evaluate(`stop.abort(); register("add", count)`);
  await call(page);
  expect(await toolNames(page)).toEqual(["search", "webmcp_add"]);
});

test("a name that is taken, or an aborted signal, leaves nothing registered", async ({ page }) => {
  await page.evaluate(`register("taken", count)`);
  await expect(page.evaluate(`offerTools([make("add", count), make("taken", count)])`)).rejects.toThrow('"taken"');
  await page.evaluate(`offerTools([make("late", count)], { signal: AbortSignal.abort() })`);
  expect(await page.evaluate("names()")).toEqual(["taken"]);
});
