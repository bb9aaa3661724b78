import { REPLIES } from "../pages/whole-core.js";
import { expect, test } from "../support/fixtures.ts";
import { PNG } from "../support/image.ts";
import { expectWholeCore } from "../support/whole-core.ts";

const inServiceWorker = (page, settings) =>
  page.evaluate(async (settings) => {
    await navigator.serviceWorker.register("service-worker.js", { type: "module" });
    const { port1, port2 } = new MessageChannel();
    (await navigator.serviceWorker.ready).active.postMessage(settings, [port2]);
    return new Promise((resolve) => Object.assign(port1, { onmessage: ({ data }) => resolve(data) }));
  }, settings);

test.beforeEach(({ page }) => page.goto("/e2e/pages/"));

test("the standalone build has every engine and the whole core in a service worker", async ({ page, strict }) => {
  await expectWholeCore(strict, (settings) => inServiceWorker(page, { ...settings, build: "standalone" }));
});

test("the usual build names the standalone one when it cannot load a part there", async ({ page, strict }) => {
  const { baseURL } = await strict((_, turn) => REPLIES[turn]);
  const settings = { build: "lazy", engine: "openai", options: { model: "gpt-5.2", baseURL }, png: PNG };
  expect(await inServiceWorker(page, settings)).toContain('Use only "tabagent/standalone" here.');
});
