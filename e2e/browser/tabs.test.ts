// Playwright keeps every page visible, awake and out of the back/forward cache, so Puppeteer drives these.
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { findChromium, LOOPBACK_ONLY } from "../../scripts/browser.mjs";
import { tabsSite } from "../support/tabs-site.ts";

let browser;

beforeAll(async () => {
  browser = await puppeteer.launch({ executablePath: await findChromium(), args: ["--no-sandbox", LOOPBACK_ONLY] });
});
afterAll(() => browser?.close());

const until = (condition) => vi.waitUntil(condition, { timeout: 20_000 });

async function site() {
  const { url, held, close } = await tabsSite();
  onTestFinished(close);
  async function tab(options) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(`${url}/first`);
    await page.evaluate((options) => begin(options), options);
    return page;
  }
  /** Resolves once the request of this number has come. */
  const request = (index) => until(() => held[index]);
  return { url, held, tab, request };
}

const start = (page) =>
  page.evaluate(() => {
    window.ending = outcome(session.send("go"));
  });

/** Resolves to a function that thaws the page. */
async function freeze(page) {
  await page.evaluate(() => document.addEventListener("freeze", () => Object.assign(window, { froze: true })));
  const cdp = await page.createCDPSession();
  await cdp.send("Page.setWebLifecycleState", { state: "frozen" });
  return async () => {
    await cdp.send("Page.setWebLifecycleState", { state: "active" });
    expect(await page.evaluate(() => window.froze)).toBe(true);
  };
}

const LIMIT_MS = 3000;

test.each([
  ["a tool's", { toolOptions: { timeoutMs: LIMIT_MS } }],
  ["a run's", { timeoutMs: LIMIT_MS }],
  ["the stall", { stallTimeoutMs: LIMIT_MS }],
])("time spent frozen does not count toward %s timeout", async (_, options) => {
  const { tab, request } = await site();
  const page = await tab(options);
  await start(page);
  const response = await request(0);
  const thaw = await freeze(page);
  await sleep(LIMIT_MS + 200);
  await thaw();
  await sleep(200);
  if (options.stallTimeoutMs) {
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ choices: [{ message: { content: "ok" }, finish_reason: "stop" }] }));
  } else {
    response.end("one");
    (await request(1)).end("two");
  }
  expect(await page.evaluate(async () => [await ending, results()])).toEqual([
    "done",
    options.stallTimeoutMs ? [] : ["one", "two"],
  ]);
});

test("a timeout still comes after a freeze", async () => {
  const { tab, request } = await site();
  const page = await tab({ timeoutMs: LIMIT_MS });
  await start(page);
  await request(0);
  await (await freeze(page))();
  expect(await page.evaluate(() => ending)).toBe("timeout");
});

test("a session is taken over from a frozen tab, which does nothing more once it thaws", async () => {
  const { tab, request, held } = await site();
  const frozen = await tab();
  await start(frozen);
  const first = await request(0);
  const other = await tab();
  const thaw = await freeze(frozen);
  expect(await other.evaluate(() => outcome(session.resume()))).toBe("busy");
  const taking = other.evaluate(() => outcome(session.resume({ takeOver: true })));
  const second = await request(1);
  first.end("one");
  await thaw();
  expect(await frozen.evaluate(() => ending)).toBe("conflict");
  expect(await frozen.evaluate(() => session.refresh().then(() => session.status))).toBe("running");
  second.end("two");
  expect([await taking, await other.evaluate(() => results()), held.length]).toEqual([
    "done",
    ["outcome_unknown", "two"],
    2,
  ]);
});

test("a page in the back/forward cache lets go, and on its return neither writes nor starts a tool", async () => {
  const { url, tab } = await site();
  const page = await tab();
  await page.evaluate(() => {
    window.started = 0;
    window.run = () => new Promise((resolve) => Object.assign(window, { started: started + 1, finish: resolve }));
  });
  await start(page);
  await until(() => page.evaluate(() => started));
  await page.goto(`${url}/second`);
  await until(async () => (await page.evaluate(() => begin())) === "unfinished");
  const readLog = () => page.evaluate(() => agent.store.read("s"));
  const before = await readLog();

  await page.goBack();
  // These are still there only if the page came from the cache.
  expect(await page.evaluate(async () => [finish("late"), await ending, started].slice(1))).toEqual(["conflict", 1]);
  expect(await readLog()).toEqual(before);
  await page.evaluate(() => Object.assign(window, { run: () => "two" }) && undefined);
  expect(await page.evaluate(async () => [await outcome(session.resume()), results()])).toEqual([
    "done",
    ["outcome_unknown", "two"],
  ]);
});

test("both hooks update in a hidden tab, and see a run's tab go", async () => {
  const { tab, request } = await site();
  const hidden = await tab();
  await hidden.evaluate(() => void mount());
  const shows = (text) => until(async () => (await hidden.evaluate(() => document.body.textContent)) === text);
  await shows("idle 0, listed as undefined");
  const runner = await tab();
  await runner.bringToFront();
  await until(() => hidden.evaluate(() => document.hidden));
  await start(runner);
  await request(0);
  await shows("running 2, listed as running");
  await runner.reload();
  await shows("unfinished 2, listed as unfinished");
  expect(await hidden.evaluate(() => document.hidden)).toBe(true);
});

test("offline, a tool's image is kept", async () => {
  const page = await (await site()).tab();
  await page.setOfflineMode(true);
  const found = await page.evaluate(async () => {
    window.run = () => ({ content: [{ type: "image", source: new Blob(["GIF89a"]) }] });
    return [await outcome(session.send("go")), results()];
  });
  expect(found).toEqual(["done", ["image", "image"]]);
});

test("offline, a validator that does not load fails the run, and its calls run after a reload", async () => {
  const page = await (await site()).tab();
  const options = { toolOptions: { input: { type: "object", properties: { code: { pattern: "^a" } } } } };
  await page.evaluate((options) => begin(options), options);
  await page.setOfflineMode(true);
  const failure = await page.evaluate(async () => [(await session.send("go").result).error.message, results()]);
  expect(failure).toEqual([expect.stringMatching(/did not load. Check the connection/), []]);
  await page.setOfflineMode(false);
  await page.reload();
  const found = await page.evaluate(async (options) => {
    window.run = () => "ran";
    return [await begin(options), await outcome(session.resume()), results()];
  }, options);
  expect(found).toEqual(["unfinished", "done", ["ran", "ran"]]);
});

test("site data that is cleared during a run is named", async () => {
  const { url, tab, request, held } = await site();
  const page = await tab();
  const failing = page.evaluate(async () => (await session.send("go").result).error.message);
  const response = await request(0);
  await (await page.createCDPSession()).send("Storage.clearDataForOrigin", { origin: url, storageTypes: "all" });
  response.end("one");
  expect([await failing, held.length]).toEqual([expect.stringContaining("the site's data was cleared"), 1]);
});
