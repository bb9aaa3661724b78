import { readFile } from "node:fs/promises";
import { crash } from "../support/fixtures.ts";
import { call, never } from "../support/helpers.ts";
import { longSession } from "../support/sessions/long-session.js";
import { driver, expect, HOSTED, playing, test } from "./demo.ts";

async function importChat(page, demo, files) {
  const choosing = page.waitForEvent("filechooser");
  await demo.button("Import a chat").click();
  await (await choosing).setFiles(files);
}

test("regenerating, editing and forking make a tree, and leave the original", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing())).baseURL);
  await demo.ask("apples", "ok 0");
  await demo.button("Regenerate").click();
  await expect(demo.log).toHaveText(/^apples\s*ok 1$/);
  await demo.button("Edit and fork").click();
  await page.getByLabel("Edited text").fill("pears");
  await demo.button("Fork and send").click();
  await expect(demo.log).toHaveText(/^pears\s*ok 2$/);
  await demo.button("Fork from here").click();
  await expect(demo.chats.locator("li li li li")).toHaveText("pears");
  await demo.button("apples").first().click();
  await expect(demo.log).toHaveText(/^apples\s*ok 0$/);
});

test("chats can be renamed, bookmarked, searched, exported, deleted and imported", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing())).baseURL);
  await demo.ask("apples", "ok 0");
  await demo.button("New chat").click();
  await expect(demo.log).toBeEmpty();
  await demo.ask("pears", "ok 1");
  const rows = demo.chats.getByRole("listitem");
  await expect(rows).toHaveText(["pears", "apples"]);

  await demo.button("Manage apples").click();
  await page.getByLabel("Title").fill("Fruit");
  await page.getByLabel("Bookmark").check();
  await demo.button("Save").click();
  await expect(rows).toHaveText(["Fruit", "pears"]);
  await page.getByLabel("Search chats").fill("FRU");
  await expect(rows).toHaveText(["Fruit"]);

  await demo.button("Manage Fruit").click();
  const saved = [];
  for (const name of ["Export JSON", "Export page"]) {
    const [download] = await Promise.all([page.waitForEvent("download"), demo.button(name).click()]);
    saved.push(await download.path());
  }
  expect(await readFile(saved[1], "utf8")).toContain("<p>ok 0</p>");
  for (const name of ["Delete", "Delete for good"]) await demo.button(name).click();
  await expect(rows).toHaveCount(0);
  await importChat(page, demo, saved[1]);
  await expect(page.getByText("This is not an exported session")).toBeVisible();
  await importChat(page, demo, saved[0]);
  await expect(demo.log).toHaveText(/^apples\s*ok 0$/);
});

test("a run in another tab shows live, and offers to resume when that tab dies", async ({
  page,
  context,
  demo,
  strict,
}) => {
  await demo.connect((await strict(playing({ text: "Partly there", hold: never() }))).baseURL);
  const otherPage = await context.newPage();
  const other = driver(otherPage);
  await other.open();
  await expect(otherPage.getByText("What shall we work on?")).toBeVisible();
  await other.say("go");
  await expect(demo.log).toHaveText(/^go\s*Partly$/);
  await demo.button("Stop").click();
  await expect(page.getByText("This run is in another tab")).toBeVisible();
  await crash(otherPage);
  await expect(page.getByText("This run was interrupted")).toBeVisible();
  await demo.button("Resume").click();
  await expect(demo.log).toHaveText(/^go\s*ok 1$/);
});

test("in a 2,000-message session, a streaming reply touches nothing but itself", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing({ text: "word ".repeat(2000) }))).baseURL);
  await importChat(page, demo, {
    name: "long.json",
    mimeType: "application/json",
    buffer: Buffer.from(longSession(2000)),
  });
  await expect(page.getByText("Message 1999")).toBeInViewport();
  await expect(page.getByRole("article")).toHaveCount(100);
  await page.evaluate(() => {
    window.touched = 0;
    const observer = new MutationObserver((records) => {
      window.touched += records.length;
    });
    for (const article of document.querySelectorAll("article")) {
      observer.observe(article, { subtree: true, childList: true, characterData: true, attributes: true });
    }
  });
  await demo.ask("go", "word word");
  expect(await page.evaluate(() => touched)).toBe(0);
  await page.getByRole("button", { name: "Show earlier messages" }).click();
  await expect(page.getByRole("article")).toHaveCount(202);
});

test("a chat is taken over from another tab, and the list shows how it stands", async ({
  page,
  context,
  demo,
  strict,
}) => {
  const stuck = { text: "Partly there", hold: never() };
  await demo.connect((await strict(playing(stuck, stuck))).baseURL);
  const otherPage = await context.newPage();
  const other = driver(otherPage);
  await other.open();
  await expect(otherPage.getByText("What shall we work on?")).toBeVisible();
  await other.say("go");
  const row = demo.chats.getByRole("listitem");
  await expect(row).toHaveText("goRunning");
  await expect(demo.button("Take over")).toBeVisible();
  await demo.button("Take over").click();
  await expect(other.button("Take over")).toBeVisible();
  await expect(demo.button("Take over")).toBeHidden();
  await expect(page.getByRole("alert")).toBeHidden();
  await expect(demo.log).toHaveText(/^go\s*Partly$/);
  await page.goto("about:blank");
  await expect(other.chats.getByRole("listitem")).toHaveText("goUnfinished");
  await demo.open();
  await expect(other.log).toHaveText(/^go\s*ok 2$/);
  await expect(row).toHaveText("go");
});

test("at the step limit a chat pauses, and Continue goes on, even after a reload", async ({ page, demo, strict }) => {
  const steps = Array.from({ length: 40 }, (_, index) => ({ calls: [call("grep", { pattern: `word${index}` })] }));
  await demo.connect((await strict(playing(...steps))).baseURL, HOSTED);
  await demo.say("go");
  await expect(demo.button("Continue")).toBeVisible({ timeout: 60_000 });
  await page.reload();
  await expect(demo.chats.getByRole("listitem")).toHaveText("goPaused");
  await expect(demo.button("Continue")).toBeVisible();
  await demo.button("Continue").click();
  await expect(demo.log).toContainText("ok 40");
  await expect(demo.log).not.toContainText("Invalid call");
  await expect(demo.button("Continue")).toBeHidden();
});
