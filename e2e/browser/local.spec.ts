import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as library from "tabagent";
import { local } from "tabagent/local";
import { toolLoop } from "../pages/local-loop.js";
import { test as base, expect } from "../support/fixtures.ts";
import { writeSeededModel } from "../support/local/seeded-model.js";
import { root, serveFolder } from "../support/serve.ts";

const CSP = { "content-security-policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };
const ISOLATED = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };

const test = base.extend({
  launchOptions: [
    ({ launchOptions }, use) => use({ ...launchOptions, args: [...launchOptions.args, "--enable-unsafe-webgpu"] }),
    { scope: "worker" },
  ],

  /** Opens a static site with dist/browser and a seeded model, under a strict policy that covers its workers too. */
  visit: async ({ page }, use) => {
    const folder = mkdtempSync(join(tmpdir(), "tabagent-site-"));
    const sites = [];
    await use(async ({ model = {}, headers = {} } = {}) => {
      mkdirSync(join(folder, "app"));
      symlinkSync(join(root, "dist/browser"), join(folder, "app/tabagent"), "junction");
      symlinkSync(join(root, "e2e/pages"), join(folder, "app/pages"), "junction");
      writeFileSync(join(folder, "app/index.html"), '<script type="module" src="./main.js"></script>');
      writeFileSync(join(folder, "app/main.js"), MAIN);
      const site = await serveFolder(folder, { ...CSP, ...headers });
      sites.push(site);
      await page.goto(`${site.url}/app/`);
      return { ...site, model: writeSeededModel(join(folder, "app/model"), model) };
    });
    for (const site of sites) await site.close();
    rmSync(folder, { recursive: true });
  },
});

test.slow(); // A software GPU takes its time to compile shaders.

const MAIN = `
import * as library from "./tabagent/tabagent.js";
import { local } from "./tabagent/local.js";
import { toolLoop } from "./pages/local-loop.js";

async function say(engine, text, onDelta = () => {}, options = {}) {
  const run = (await library.createAgent({ engine, maxOutputTokens: 8, ...options }).session()).send(text);
  for await (const event of run) if (event.type === "text_delta") await onDelta();
  const { status, error, usage } = await run.result;
  return { status, code: error?.code, message: error?.message, usage };
}
Object.assign(window, { library, local, toolLoop, say });
`;

for (const [name, device, headers, options] of [
  ["WebGPU, which it picks by itself", undefined, {}],
  ["WASM", "wasm", {}],
  ["WASM, with 16-bit tensors and a data file,", "wasm", {}, { packed: true }],
  ["WASM with threads", "wasm", ISOLATED],
]) {
  test(`a tool loop on ${name} gives the tokens that Node gives with no cache`, async ({ page, visit }) => {
    const { model } = await visit({ headers, model: options });
    const result = await page.evaluate((device) => toolLoop(library, local({ model: "./model", device })), device);
    const reference = local({ model, prefixCache: false });
    const { texts } = await toolLoop(library, reference).finally(reference.unload);
    expect(result).toMatchObject({ error: undefined, status: "done", device: device ?? "webgpu", texts });
    expect(texts[2]).toMatch(/^Sunny in (Oslo|Lima)$/);
    expect(result.cachedTokens).toBeGreaterThan(200);
    expect(page.workers().length > 1).toBe(headers === ISOLATED);
  });
}

test("with no adapter it falls back to WASM, unless WebGPU was asked for", async ({ page, visit }) => {
  await visit();
  const outcomes = await page.evaluate(async () => {
    navigator.gpu.requestAdapter = async () => null;
    const engine = local({ model: "./model" });
    return [
      (await say(engine, "Hi")).status,
      (await engine.status()).device,
      (await say(local({ model: "./model", device: "webgpu" }), "Hi")).code,
    ];
  });
  expect(outcomes).toEqual(["done", "wasm", "unsupported"]);
});

test("a download can be cancelled, is kept across a reload, and can be removed", async ({ page, context, visit }) => {
  const { model } = await visit();
  const first = await page.evaluate(async () => {
    const [controller, stages] = [new AbortController(), new Set()];
    const cancelled = local({ model: "./model", device: "wasm", onProgress: () => controller.abort("cancelled") });
    const reason = await cancelled.load(controller).catch(String);
    const before = await cancelled.status();
    await cancelled.clearCache();
    await local({ model: "./model", device: "wasm", onProgress: ({ stage }) => stages.add(stage) }).load();
    return [reason, before.cached, ...stages];
  });
  expect(first).toEqual(["cancelled", false, "download", "start", "ready"]);

  rmSync(model, { recursive: true });
  await page.reload();
  await page.evaluate(() => Object.assign(window, { engine: local({ model: "./model", device: "wasm" }) }) && null);
  expect(await page.evaluate(() => engine.status())).toEqual({ device: "wasm", cached: true, loaded: false });
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ status: "done" });
  expect(await page.evaluate(() => engine.clearCache().then(() => caches.keys()))).toEqual([]);
  await expect.poll(() => page.workers()).toEqual([]);
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ code: "unknown_model" });

  writeSeededModel(model);
  await context.route("**/model/onnx/*", (route) => route.abort("internetdisconnected"), { times: 1 });
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ code: "network" });
  await context.setOffline(true);
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ code: "network" });
  await context.setOffline(false);
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ status: "done" });
});

test("with no room to keep the download, the model still runs", async ({ page, context, visit }) => {
  const { url } = await visit();
  await (await context.newCDPSession(page)).send("Storage.overrideQuotaForOrigin", { origin: url, quotaSize: 100_000 });
  const outcome = await page.evaluate(async () => {
    const engine = local({ model: "./model", device: "wasm" });
    return [(await say(engine, "Hi")).status, (await engine.status()).cached];
  });
  expect(outcome).toEqual(["done", false]);
});

test("a stop reaches the worker on WASM", async ({ page, visit }) => {
  await visit({ model: { merges: 0, width: 128, after: { a: "a" } } });
  const { usage } = await page.evaluate(async () => {
    const template = { stop: [], render: ([{ content }]) => content };
    const engine = local({ model: "./model", device: "wasm", template });
    const session = await library.createAgent({ engine, maxOutputTokens: 3000 }).session();
    for await (const event of session.send("a")) if (event.type === "text_delta") break;
    return say(engine, "a".repeat(1000));
  });
  // Each token is a byte here, so the cache shows how far the stopped reply came.
  expect(usage.cachedTokens).toBeLessThan(999);
});

test("running out of memory gives a clear error, and the next run works", async ({ page, visit }) => {
  await visit({ model: { hungry: true } });
  const outcomes = await page.evaluate(async () => {
    const engine = local({ model: "./model", device: "wasm" });
    return [await say(engine, "word ".repeat(300)), await say(engine, "Hi")];
  });
  expect(outcomes).toMatchObject([{ code: "out_of_memory" }, { status: "done" }]);
});

test("a lost GPU gives a clear error, and the next run works", async ({ page, visit }) => {
  await visit();
  await page.evaluate(() => Object.assign(window, { engine: local({ model: "./model" }) }).engine.load());
  await page.workers()[0].evaluate(() => {
    const { createCommandEncoder } = GPUDevice.prototype;
    GPUDevice.prototype.createCommandEncoder = function (...options) {
      this.destroy();
      return createCommandEncoder.apply(this, options);
    };
  });
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({
    message: expect.stringContaining("The GPU was lost"),
  });
  expect(await page.evaluate(() => say(engine, "Hi"))).toMatchObject({ status: "done" });
});

test("a policy that forbids WebAssembly is named in the error", async ({ page, visit }) => {
  await visit({ headers: { "content-security-policy": "script-src 'self'" } });
  const { message } = await page.evaluate(() => say(local({ model: "./model", device: "wasm" }), "Hi"));
  expect(message).toContain("allows 'wasm-unsafe-eval'");
});

test("local.js and text.js throw the AgentError of tabagent.js", async ({ page, visit }) => {
  await visit();
  const verdicts = await page.evaluate(async () => {
    const { chatTemplate } = await import("./tabagent/text.js");
    const attempts = [async () => local({ dtype: "q1" }), async () => chatTemplate("nope")];
    return Promise.all(attempts.map((attempt) => attempt().catch((error) => error instanceof library.AgentError)));
  });
  expect(verdicts).toEqual([true, true]);
});
