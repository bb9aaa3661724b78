import { gzipSync } from "node:zlib";
import { expect, test } from "../support/fixtures.ts";
import { call } from "../support/helpers.ts";
import { listen } from "../support/serve.ts";

async function send(page, baseURL) {
  await page.goto("/dist-demo/plain.html");
  await page.getByLabel("Base URL").fill(baseURL);
  await page.getByLabel("API key").fill("sk-test");
  await page.getByRole("button", { name: "Send" }).click();
}

const asking =
  (...inputs) =>
  (_, turn) =>
    inputs[turn] ? { calls: [call("get_time", inputs[turn])] } : { text: "It is late." };

test("one script tag runs a tool loop, on at most 30 KB of gzipped JavaScript", async ({ page, strict }) => {
  const scripts = [];
  page.on("response", (response) => response.url().endsWith(".js") && scripts.push(response.body()));
  await send(page, (await strict(asking({ timeZone: "Asia/Tokyo" }))).baseURL);
  await expect(page.getByRole("log")).toContainText("[get_time] It is late.");
  const size = (await Promise.all(scripts)).reduce((sum, body) => sum + gzipSync(body, { level: 9 }).length, 0);
  console.log(`The script-tag page loads ${size} bytes of gzipped JavaScript in ${scripts.length} files.`);
  expect(size).toBeLessThanOrEqual(30_000);
});

test("the full validator loads and works under script-src 'self'", async ({ page, strict }) => {
  const server = await strict(asking({ timeZone: [9] }, { timeZone: "UTC" }));
  await send(page, server.baseURL);
  await expect(page.getByRole("log")).toContainText("It is late.");
  expect(server.requests[1].messages.at(-1).content).toMatch(/timeZone: .*Expected "string"/);
});

test("a server without CORS gets the usual fix", async ({ page }) => {
  const server = await listen((_, response) => response.end());
  await send(page, server.url);
  await expect(page.getByRole("log")).toContainText("CORS allows this page");
  await server.close();
});
