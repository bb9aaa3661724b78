// The projects in examples/, built as their READMEs say. Only the model's address is changed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { expect, test } from "../support/fixtures.ts";
import { call, calls, gate, never } from "../support/helpers.ts";
import { serveFolder } from "../support/serve.ts";
import { project } from "./support/project.ts";

test.describe.configure({ timeout: 300_000 });

let app;
test.afterEach(() => app?.remove());

async function build(example, engineFile, { baseURL }) {
  app = await project({ example });
  const source = readFileSync(join(app.folder, engineFile), "utf8");
  app.write({ [engineFile]: source.replace("http://localhost:11434/v1", baseURL.replace("127.0.0.1", "localhost")) });
  await app.run("npm", "run", "build");
}

async function say(page, text) {
  await page.getByLabel("Message").fill(text);
  await page.getByRole("button", { name: "Send" }).click();
}
const click = (page, name) => page.getByRole("button", { name }).click();

for (const [example, engineFile, site] of [
  ["script-tag", "main.js", "."],
  ["vue", "src/agent.ts", "dist"],
]) {
  test(`${example}: an approval and a run outlive reloads, and the tool runs once`, async ({ page, strict }, info) => {
    const replies = [{ calls: [call("add_item", { item: "<b>milk</b>" })] }, { text: "Lost", hold: never() }];
    const server = await strict((_, turn) => replies[turn] ?? { text: "Milk is on the list." });
    await build(example, engineFile, server);
    const host = await serveFolder(join(app.folder, site));
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));

    await page.goto(host.url);
    await say(page, "Add milk");
    await expect(page.getByText("Add <b>milk</b>?")).toBeVisible();
    await page.reload();
    await expect(page.getByText("Your list: empty")).toBeVisible();
    await page.getByRole("button", { name: "Allow" }).waitFor();
    await page.screenshot({ path: info.outputPath("approval.png") });
    await click(page, "Allow");
    await expect.poll(() => server.requests.length).toBe(2);
    await page.reload();
    await click(page, "Continue");
    await expect(page.getByRole("log")).toHaveText(/^Add milk\s*Milk is on the list.$/);
    await expect(page.getByText("Your list:")).toHaveText("Your list: <b>milk</b>");
    expect(errors).toEqual([]);
    await host.close();
  });
}

test("extension: the service worker runs the agent, also while the popup is closed", async ({
  strict,
  launchOptions,
}, info) => {
  const popupClosed = gate();
  const server = await strict(async ({ messages }, turn) => {
    if (turn === 0) return popupClosed.then(() => calls("list_tabs"));
    if (turn === 2) return { text: "The news is closed." };
    const { id } = JSON.parse(messages.at(-1).content).find(({ title }) => title === "News");
    return { calls: [call("close_tab", { id })] };
  });
  await build("extension", "agent.js", server);
  const browser = await chromium.launchPersistentContext("", {
    ...launchOptions,
    ignoreDefaultArgs: ["--disable-extensions"],
    args: [...launchOptions.args, `--load-extension=${app.folder}`],
  });
  try {
    const worker = browser.serviceWorkers()[0] ?? (await browser.waitForEvent("serviceworker"));
    const open = async (url) => {
      const page = await browser.newPage();
      await page.goto(url);
      return page;
    };
    const openPopup = () => open(worker.url().replace("background.js", "popup.html"));
    const news = await open("data:text/html,<title>News</title>");

    const first = await openPopup();
    await say(first, "Close the news");
    await expect.poll(() => server.requests.length).toBe(1);
    await first.close();
    popupClosed.open();
    await expect.poll(() => server.requests.length).toBe(2);

    const popup = await openPopup();
    await expect(popup.getByText("Close “News”?")).toBeVisible();
    await popup.screenshot({ path: info.outputPath("approval.png") });
    expect(news.isClosed()).toBe(false);
    await click(popup, "Allow");
    await expect(popup.getByRole("log")).toContainText("The news is closed.");
    await expect.poll(() => news.isClosed()).toBe(true);
    await expect(popup.getByRole("alert")).toBeEmpty();
  } finally {
    await browser.close();
  }
});
