import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { LLMock } from "@copilotkit/aimock";
import { call, gate } from "../support/helpers.ts";
import { heldHub } from "../support/local/held-hub.ts";
import { writeSeededModel } from "../support/local/seeded-model.js";
import { anthropicMessages } from "../support/providers/anthropic-messages.ts";
import { geminiContent } from "../support/providers/gemini-content.ts";
import { responsesApi } from "../support/providers/openai-responses.ts";
import { listen } from "../support/serve.ts";
import { expect, HOSTED, playing, test } from "./demo.ts";

test("the tour streams, thinks, reads in parallel, asks, and edits a real file, on at most 200 KB from this origin", async ({
  page,
  demo,
  site,
}) => {
  const [urls, scripts] = [[], new Map()];
  page.on("request", (request) => urls.push(request.url()));
  page.on("response", (response) => response.url().endsWith(".js") && scripts.set(response.url(), response.body()));
  await demo.open();
  await expect(page.getByRole("button").first()).toHaveAccessibleName("On this device");
  await expect(page.getByRole("button").first()).toHaveAccessibleDescription(/Qwen3 0.6B, a download of \d+ MB/);
  await demo.button("Offline tour").click();
  await expect(page.getByText("This tour is scripted")).toBeVisible();
  await expect(page.getByRole("article", { name: "Agent, writing" })).toContainText("I need both files");

  const approval = page.getByRole("group", { name: "Approval" });
  await expect(approval).toContainText(/-\| Hotel \| 285.*\+\| Hotel \| 315/s);
  await expect(
    page
      .getByRole("article")
      .nth(1)
      .getByRole("button", { name: /^read trip/ }),
  ).toHaveCount(2);
  const size = (await Promise.all(scripts.values())).reduce((sum, body) => sum + gzipSync(body).length, 0);
  console.log(`The demo loads ${size} bytes of gzipped JavaScript, up to the tour's approval.`);
  expect(size).toBeLessThanOrEqual(200_000);

  await page.reload();
  for (const name of ["Files", "trip", "budget.md"]) await demo.button(name).click();
  await expect(page.getByRole("complementary")).toContainText("Total: 655");
  await demo.button("Allow once").click();
  await expect(page.getByRole("complementary")).toContainText("Total: 685");
  await expect(page.getByRole("cell", { name: "685" })).toBeVisible();
  await expect(page.getByRole("img", { name: "Spending by item" })).toBeVisible();
  const spending = page.getByRole("table", { name: "Spending by item" }).getByRole("row");
  await expect(spending).toHaveText(["ItemEUR", "Hotel315", "Flights240", "Food130"]);
  await expect(demo.button("Stop")).toBeHidden();
  await demo.ask("What is the capital of Peru?", "This tour is scripted");
  expect(urls.filter((url) => !url.startsWith(`${site}/dist-demo/`))).toEqual([]);
});

test("against aimock: a tool call, streaming on and off, and a reload", async ({ page, demo }) => {
  const mock = new LLMock({ port: 0 });
  mock.on(
    { userMessage: "notes", hasToolResult: false },
    { toolCalls: [{ name: "read", arguments: '{"file_path":"notes.md"}' }] },
  );
  mock.onMessage("notes", { content: "Book the tram." });
  mock.onMessage("thanks", { content: "Any time." });
  await mock.start();
  await demo.connect(`${mock.url}/v1`);
  await demo.ask("What is in my notes?", "Book the tram.");
  await page.getByRole("switch", { name: "Streaming" }).uncheck();
  await demo.ask("thanks", "Any time.");
  expect(mock.getRequests().map(({ body }) => body.stream)).toEqual([true, true, false]);
  await page.reload();
  await expect(demo.log).toContainText(/What is in my notes.*read.*notes.md.*Book the tram.*thanks.*Any time/s);
  await mock.stop();
});

test("every engine can take the conversation over", async ({ page, demo, strict }) => {
  const script = playing({ calls: [call("ls")] });
  await demo.connect((await strict(script)).baseURL, HOSTED);
  await demo.ask("first", "ok 1");
  for (const [provider, model, rules] of [
    ["OpenAI", "gpt-5.2", responsesApi],
    ["Anthropic", "claude-haiku-4-5", anthropicMessages],
    ["Gemini", "gemini-3-flash-preview", geminiContent],
  ]) {
    const server = await strict(playing({ calls: [call("ls")] }, { text: `From ${provider}` }), rules);
    await page.getByTitle("Change the model").click();
    await demo.fill(server.baseURL, { provider, model });
    await demo.button("Connect").click();
    await expect(page.getByTitle("Change the model")).toHaveText(model);
    await demo.ask("again", `From ${provider}`);
    expect(JSON.stringify(server.requests[0])).toContain("first");
  }
});

test("the connection check explains a failure, and confirms a success", async ({ page, demo, strict }) => {
  const closed = await listen((_, response) => response.end());
  const cors = { "access-control-allow-origin": "*", "access-control-allow-headers": "authorization,content-type" };
  const refusing = await listen(({ method }, response) =>
    response.writeHead(method === "POST" ? 401 : 204, cors).end(),
  );
  await demo.open();
  for (const [url, text] of [
    [closed.url, "CORS allows this page"],
    [refusing.url, "refused the API key"],
    ["localhost:1", "baseURL must start with"],
    [(await strict(playing())).baseURL, "The model answered."],
  ]) {
    await demo.fill(url, HOSTED);
    await demo.button("Check connection").click();
    await expect(page.getByText(text)).toBeVisible();
  }
  await Promise.all([closed.close(), refusing.close()]);
});

test("a key stays in memory unless it is to be remembered", async ({ page, demo, strict }) => {
  const stored = () => page.evaluate(() => JSON.stringify([localStorage, sessionStorage]));
  await demo.connect((await strict(playing())).baseURL, HOSTED);
  expect(await stored()).not.toContain("sk-secret");
  await page.reload();
  await demo.button("Enter the key").click();
  await page.getByRole("textbox", { name: "API key" }).fill("sk-secret");
  await page.getByLabel("Remember the key").check();
  await demo.button("Connect").click();
  await page.reload();
  await demo.ask("hi", "ok 0");
  await expect(demo.button("Enter the key")).toBeHidden();
  expect(await stored()).toContain("sk-secret");
});

test("on this device: progress, cancel, and a reply from a seeded model that stands in for the preset", async ({
  page,
  context,
  demo,
}) => {
  test.setTimeout(180_000);
  const folder = mkdtempSync(join(tmpdir(), "tabagent-demo-"));
  await writeSeededModel(folder);
  const release = gate();
  const hub = await heldHub(folder, release);
  await context.route(/^https:/, (route) => {
    const location = hub.url + new URL(route.request().url()).pathname;
    return route.fulfill({ status: 302, headers: { location, "access-control-allow-origin": "*" } });
  });
  await demo.open();
  await demo.button("On this device").click();
  await demo.button("Download and start").click();
  await expect(page.getByRole("progressbar", { name: /Downloaded/ })).toBeVisible();
  await demo.button("Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  release.open();
  await demo.button("Download and start").click();
  await expect(page.getByText("What shall we work on?")).toBeVisible({ timeout: 60_000 });
  await demo.say("hi");
  await expect(page.getByRole("article", { name: /Agent/ }).first()).toContainText(/\S/, { timeout: 60_000 });
  await expect(page.getByRole("alert")).toBeHidden();
  await hub.close();
  rmSync(folder, { recursive: true });
});
