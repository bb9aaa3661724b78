// Follows docs/guide.md as a reader would: saves each step's files, builds them with Vite, and does what the text says.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { build } from "vite";
import { expect, test } from "../support/fixtures.ts";
import { call, never } from "../support/helpers.ts";
import { guideSteps } from "../support/samples.ts";
import { root } from "../support/serve.ts";

function shopper({ messages }) {
  const { role, content } = messages.at(-1);
  if (role === "tool") return { text: `Noted. ${content}` };
  if (content.startsWith("Add ")) return { calls: [call("add_item", { item: content.slice(4) })] };
  return content === "Clear the list" ? { calls: [call("clear_list")] } : { text: "Hello to you." };
}

/** Opens the reader's page as it is after a step. The folder is inside the project, so that "tabagent" resolves. */
async function openStep(page, step, { baseURL }) {
  const folder = test.info().outputPath("shopping");
  mkdirSync(folder, { recursive: true });
  for (const [name, code] of guideSteps()[step - 1]) {
    writeFileSync(join(folder, name), code.replace("http://localhost:11434/v1", baseURL));
  }
  await build({ root: folder, configFile: false, logLevel: "error", base: "./" });
  await page.goto(`/${relative(root, folder)}/dist/`);
}

const button = (page, name) => page.getByRole("button", { name });
const lastMessage = (page) => page.getByRole("log").locator("p").last();

async function send(page, text) {
  await page.getByLabel("Message").fill(text);
  await button(page, "Send").click();
}

async function addMilk(page) {
  await send(page, "Add milk");
  await expect(lastMessage(page)).toHaveText("assistant: Noted. The list is now: milk.");
  await expect(page.locator("#list")).toHaveText("Your list: milk");
}

test.afterEach(async ({ page }) => {
  expect(await page.pageErrors()).toEqual([]);
});

test("step 1: a reply streams in, and a second message meanwhile is refused", async ({ page, strict }) => {
  let finish;
  const held = new Promise((resolve) => {
    finish = resolve;
  });
  const server = await strict(() => ({
    text: "Hello to you.",
    async send(response, pieces) {
      for (const piece of pieces) {
        if (piece.includes('"finish_reason":"stop"')) await held;
        response.write(piece);
      }
      response.end();
    },
  }));
  await openStep(page, 1, server);
  await send(page, "Hello");
  await expect(page.locator("#draft")).toHaveText("Hello to you.");
  await send(page, "Anyone there?");
  await expect(page.getByRole("alert")).toContainText("is running");
  finish();
  await expect(page.getByRole("log").locator("p")).toHaveText(["user: Hello", "assistant: Hello to you."]);
  await expect(page.locator("#draft")).toBeEmpty();
});

test("step 2: the tool changes the list", async ({ page, strict }) => {
  await openStep(page, 2, await strict(shopper));
  await addMilk(page);
});

test("step 3: a denied call does not run, and an allowed one does", async ({ page, strict }) => {
  await openStep(page, 3, await strict(shopper));
  await addMilk(page);
  await send(page, "Clear the list");
  await button(page, "Deny").click();
  await expect(lastMessage(page)).toHaveText(/^assistant: Noted\. .*(denied|declined)/);
  await expect(page.locator("#list")).toHaveText("Your list: milk");

  await send(page, "Clear the list");
  await button(page, "Allow").click();
  await expect(lastMessage(page)).toHaveText("assistant: Noted. The list is empty.");
  await expect(page.locator("#list")).toHaveText("Your list: empty");
});

test("step 4: an approval and a run both survive a reload", async ({ page, strict }) => {
  let hangs = false;
  const server = await strict((body) => (hangs && body.messages.at(-1).role === "tool" ? never() : shopper(body)));
  await openStep(page, 4, server);
  await addMilk(page);
  await send(page, "Clear the list");
  await expect(button(page, "Allow")).toBeVisible();
  await page.reload();
  await expect(page.getByRole("log")).toContainText("user: Add milk");
  await expect(page.getByText("Delete the whole list?")).toBeVisible();
  await expect(page.locator("#list")).toHaveText("Your list: milk");
  await button(page, "Allow").click();
  await expect(lastMessage(page)).toHaveText("assistant: Noted. The list is empty.");

  hangs = true;
  await send(page, "Add eggs");
  await expect.poll(() => server.requests.at(-1).messages.at(-1).content).toBe("The list is now: eggs.");
  await expect(button(page, "Continue")).toBeHidden();
  await page.reload();
  hangs = false;
  await button(page, "Continue").click();
  await expect(lastMessage(page)).toHaveText("assistant: Noted. The list is now: eggs.");
  await expect(page.locator("#list")).toHaveText("Your list: eggs");
  await expect(button(page, "Continue")).toBeHidden();
});
