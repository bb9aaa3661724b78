import { launch } from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { findOnPath } from "../../scripts/browser.mjs";
import { call } from "../support/helpers.ts";
import { strictServer } from "../support/providers/strict-server.ts";
import { root, serveFolder } from "../support/serve.ts";
import { tabsSite } from "../support/tabs-site.ts";
import { converseWithElement } from "./support/element.ts";

const executablePath = process.env.FIREFOX_PATH ?? findOnPath("firefox-esr", "firefox");
if (!executablePath)
  console.warn("Skipped: the Firefox smoke run, since there is no Firefox on the path or in FIREFOX_PATH.");

// Driven by Puppeteer, since Playwright can drive only its own build of Firefox.
describe.skipIf(!executablePath)("in Firefox", { timeout: 180_000 }, () => {
  let browser;
  let site;
  beforeAll(async () => {
    site = await serveFolder(root);
    browser = await launch({ browser: "firefox", executablePath, timeout: 120_000 });
  }, 180_000);
  afterAll(() => Promise.all([browser?.close(), site.close()]), 60_000);

  const shows = (page, text) =>
    page.waitForFunction(
      (wanted) => document.body.textContent.includes(wanted),
      { polling: 100, timeout: 60_000 },
      text,
    );
  async function press(page, name) {
    await shows(page, name);
    await page.$$eval(
      "button",
      (buttons, wanted) => buttons.find(({ textContent }) => textContent.startsWith(wanted)).click(),
      name,
    );
  }

  test("the script-tag page runs a tool loop", async () => {
    const server = await strictServer((_, turn) =>
      turn ? { text: "It is late." } : { calls: [call("get_time", { timeZone: "UTC" })] },
    );
    onTestFinished(server.close);
    const page = await browser.newPage();
    await page.goto(`${site.url}/dist-demo/plain.html`);
    await page.$eval("[name=baseURL]", (input, value) => void Object.assign(input, { value }), server.baseURL);
    await press(page, "Send");
    await shows(page, "It is late.");
    expect([server.refusals, server.requests[1].messages.at(-1).role]).toEqual([[], "tool"]);
  });

  test("the element approves, goes on after a reload, and draws code and maths", async () => {
    const seen = await converseWithElement(await browser.newPage(), onTestFinished);
    expect(seen).toEqual({ bold: "Paid", panelWidth: 410, paid: "1" });
  });

  test("a request that a reload cuts off is not taken for the tool's failure", async () => {
    const { url, held, close } = await tabsSite();
    onTestFinished(close);
    const page = await browser.newPage();
    await page.goto(`${url}/first`);
    await page.evaluate(() => begin().then(() => void session.send("go")));
    await vi.waitUntil(() => held.length, { timeout: 60_000 });
    await page.reload();
    await page.waitForFunction(async () => (await begin()) !== "running", { polling: 100 });
    const found = await page.evaluate(async () => {
      window.run = () => "two";
      return [await outcome(session.resume()), results()];
    });
    expect(found).toEqual(["done", ["outcome_unknown", "two"]]);
  });

  test("the demo's tour edits a file, with an approval after a reload", async () => {
    const page = await browser.newPage();
    await page.goto(`${site.url}/dist-demo/`);
    await press(page, "Offline tour");
    await shows(page, "Allow once");
    await page.reload();
    await press(page, "Allow once");
    await shows(page, "now matches the receipts");
    await page.click("[aria-label=Files]");
    for (const name of ["trip", "budget.md"]) {
      await page.waitForFunction(
        (wanted) => document.querySelector(".files")?.textContent.includes(wanted),
        { polling: 100 },
        name,
      );
      await press(page, name);
    }
    await page.waitForSelector(".file-view pre");
    expect(await page.$eval(".file-view pre", ({ textContent }) => textContent)).toContain("Total: 685");
  });
});
