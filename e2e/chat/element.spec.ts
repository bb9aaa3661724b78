import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { call, gate } from "../support/helpers.ts";
import { heldHub } from "../support/local/held-hub.ts";
import { writeSeededModel } from "../support/local/seeded-model.js";
import { anthropicMessages } from "../support/providers/anthropic-messages.ts";
import { geminiContent } from "../support/providers/gemini-content.ts";
import { responsesApi } from "../support/providers/openai-responses.ts";
import { expect, playing, SCRIPT, tag, test, withScript } from "./site.ts";

test("one floating tag, with no script of the page's own, holds a conversation", async ({ page, chat }) => {
  const server = await chat.open(playing({ text: "It ships **today**." }), {
    body: SCRIPT + tag('instructions="You help with orders." floating'),
  });
  await expect(chat.message).toBeHidden();
  await chat.button("Open the assistant").click();
  await expect(chat.message).toBeFocused();
  await chat.ask("Where is it?", "It ships today.");
  expect(server.requests[0].model).toBe("gpt-5.4-mini");
  expect(server.requests[0].messages.map(({ content }) => content)).toEqual(["You help with orders.", "Where is it?"]);

  await page.reload();
  await expect(chat.log.locator("strong")).toHaveText("today");
  await expect(chat.message).not.toBeFocused();
  await chat.message.press("Escape");
  await expect(chat.button("Open the assistant")).toBeFocused();
  await page.reload();
  await expect(chat.button("Open the assistant")).toHaveAttribute("aria-expanded", "false");
});

for (const [provider, model, rules] of [
  ["anthropic", "claude-haiku-4-5", anthropicMessages],
  ["gemini", "gemini-3-flash-preview", geminiContent],
  ["openai-responses", "gpt-5.2", responsesApi],
]) {
  test(`provider="${provider}" speaks its protocol`, async ({ page, chat }) => {
    // As the app's proxy would.
    await page.setExtraHTTPHeaders({ "x-api-key": "k", "x-goog-api-key": "k" });
    const body = `${SCRIPT}<tab-agent provider="${provider}" base-url="/api/llm" model="${model}"></tab-agent>`;
    await chat.open(playing(), { body, rules });
    await chat.ask("hi", "ok 0");
  });
}

test("attributes that make no agent say why, and a key is never sent", async ({ page, chat }) => {
  const warned = page.waitForEvent("console", (line) => line.text().includes("takes no key"));
  await chat.open(playing(), { body: `${SCRIPT}<tab-agent base-url="/api/llm" api-key="sk-secret"></tab-agent>` });
  await warned;
  await expect(page.getByRole("alert")).toHaveText("<tab-agent> needs a model attribute.");
  const set = (values) => page.locator("tab-agent").evaluate((element, to) => void Object.assign(element, to), values);
  await set({ model: "m", provider: "constructor" });
  await expect(page.getByRole("alert")).toContainText("one of these providers");
  await set({ provider: "" });
  const sent = page.waitForRequest("**/chat/completions");
  await chat.ask("hi", "ok 0");
  expect(JSON.stringify(await (await sent).allHeaders())).not.toContain("sk-secret");
});

test("properties that were set before the script loaded hold, and the run's events are emitted", async ({
  page,
  chat,
}) => {
  const early = `
    const chat = document.querySelector("tab-agent");
    chat.tools = [{ name: "stock", description: "Stock", run: () => "7 left" }];
    chat.suggestions = ["Any left?"];
    chat.model = "early";
    window.heard = [];
    for (const type of ["run_start", "text_delta", "tool_result", "run_end"]) {
      chat.addEventListener(type, ({ detail }) => heard.push(detail.text ?? detail.result?.name ?? detail.type));
    }`;
  const server = await chat.open(playing({ calls: [call("stock")] }, { text: "Seven" }), {
    body: `${tag()}<script src="/early.js"></script>${SCRIPT}`,
    files: { "/early.js": early },
  });
  await chat.button("Any left?").click();
  await expect.poll(() => page.evaluate(() => heard)).toEqual(["run_start", "stock", "Seven", "run_end"]);
  expect(server.requests[1]).toMatchObject({ model: "early", messages: [{}, {}, { content: "7 left" }] });
});

test("the page's own agent keeps its tools beside the element's, and no second runtime loads", async ({
  page,
  chat,
}) => {
  const loaded = [];
  page.on("request", (request) => loaded.push(request.url()));
  const own = `
    import { createAgent, openai } from "/tabagent/tabagent.js";
    const named = (name) => ({ name, description: name, run: () => name });
    const agent = createAgent({ engine: openai({ model: "m", baseURL: "/api/llm" }), tools: [named("first")] });
    Object.assign(document.querySelector("tab-agent"), { agent, tools: [named("second")] });`;
  const server = await chat.open(playing(), {
    body: `${SCRIPT}<tab-agent></tab-agent><script type="module" src="/own.js"></script>`,
    files: { "/own.js": own },
  });
  await chat.ask("hi", "ok 0");
  expect(server.requests[0].tools.map((tool) => tool.function.name)).toEqual(["first", "second"]);
  expect(loaded.filter((url) => url.includes("own-agent"))).toEqual([]);
});

test("the session attribute picks the conversation, and moving the element loses nothing", async ({ page, chat }) => {
  const hold = gate();
  await chat.open(playing({ text: "One two", hold }), withScript("", 'session="a"'));
  await chat.say("first");
  await expect(chat.log).toContainText("One");
  await page.evaluate(() => document.body.append(chat));
  await expect(chat.log).toContainText("One");
  hold.open();
  await expect(chat.log).toContainText("One two");
  await page.evaluate(() => chat.setAttribute("session", "b"));
  await expect(chat.log).toBeEmpty();
  await page.evaluate(() => chat.remove());
  await page.evaluate(() => document.body.append(Object.assign(chat, { session: "a" })));
  await expect(chat.log).toContainText("One two");
});

test("typing in the chat sets off none of the page's shortcuts", async ({ page, chat }) => {
  await chat.open(playing(), withScript('window.keys = []; addEventListener("keydown", ({ key }) => keys.push(key));'));
  await chat.message.pressSequentially("/k");
  await chat.message.press("Tab");
  expect(await page.evaluate(() => keys)).toEqual(["Tab"]);
});

test("a closed panel marks its launcher while the agent waits", async ({ page, chat }) => {
  const hold = gate();
  const tools = 'chat.tools = [{ name: "pay", description: "Pays", needsApproval: true, run: () => "paid" }];';
  await chat.open(playing({ text: "One", calls: [call("pay")], hold }), withScript(tools, "floating open"));
  await chat.say("go");
  await chat.button("Close the assistant").click();
  const badge = page.getByRole("img", { name: "Waiting for you" });
  await expect(badge).toBeHidden();
  hold.open();
  await expect(badge).toBeVisible();
});

test('provider="local" shows the download, and then a reply from a seeded model', async ({ page, chat }) => {
  test.setTimeout(180_000);
  const folder = mkdtempSync(join(tmpdir(), "tabagent-element-"));
  await writeSeededModel(folder);
  const release = gate();
  const hub = await heldHub(folder, release);
  const body = `${SCRIPT}<tab-agent provider="local" base-url="${hub.url}" model="test/seeded"></tab-agent>`;
  await chat.open(playing(), { body, policy: "" });
  await chat.say("hi");
  await expect(page.getByRole("progressbar", { name: /^Downloaded \d+ of \d+ MB/ })).toBeVisible({ timeout: 60_000 });
  release.open();
  await expect(page.getByRole("article", { name: /Agent/ }).first()).toContainText(/\S/, { timeout: 60_000 });
  await expect(page.getByRole("progressbar")).toBeHidden();
  await hub.close();
  rmSync(folder, { recursive: true });
});

test("embed.html shows the tag, and a labelled script with a seat map", async ({ page, chat, strict }) => {
  await page.goto("/dist-demo/embed.html");
  await page.getByLabel("Base URL").fill((await strict(playing())).baseURL);
  await page.getByLabel("Base URL").blur();
  await chat.ask("hi", "ok 0");
  await page.getByLabel("Scripted replies").check();
  await expect(page.getByText("No model is running")).toBeVisible();
  await chat.button("Book me a seat for tonight").click();
  await expect(chat.button("B3")).toBeEnabled();
  await page.reload();
  await chat.button("B3").click();
  await expect(chat.log).toContainText("Seat B3 is yours");
});

test("on a phone the panel holds the focus, and closes even if it has no agent", async ({ page, chat }) => {
  await page.setViewportSize({ width: 375, height: 700 });
  await chat.open(playing(), { body: `<a href="/">Behind</a>${SCRIPT}<tab-agent model="m" floating></tab-agent>` });
  await chat.button("Open the assistant").click();
  await expect(page.getByRole("alert")).toContainText("needs a base-url");
  await page
    .getByRole("dialog")
    .evaluate((panel) => Promise.all(panel.getAnimations().map(({ finished }) => finished)));
  await page.keyboard.press("Shift+Tab");
  await expect(page.getByRole("dialog")).toBeFocused();
  await chat.button("Close the assistant").click();
  await page.getByRole("link").click();
});
