import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { call } from "../support/helpers.ts";
import { root } from "../support/serve.ts";
import { axeFindings, expect, html, playing, SCRIPT, tag, test, withScript } from "./site.ts";

const folder = join(root, "e2e/pages/hosts");
const files = Object.fromEntries(readdirSync(folder).map((name) => [`/${name}`, readFileSync(join(folder, name))]));

const ANSWER = `### Your order

It now goes to **12 Harbour Road**, and costs $5 more, or $10 by express.

| Item | Count | Price |
|---|--:|--:|
| Blue mug | 2 | $36 |

\\[ t = \\sum_{i=1}^{n} p_i q_i \\]

\`\`\`js
const total = items.reduce((sum, { price, count }) => sum + price * count, 0); // In dollars
\`\`\`

- سيصل طلبك يوم الثلاثاء.`;

const script = () =>
  playing(
    { thinking: "I need the order first.", text: "Let me look.", calls: [call("find_order", { id: "A-1042" })] },
    { calls: [call("change_address", { order: "A-1042", address: "12 Harbour Road" })] },
    { text: ANSWER },
  );

for (const [host, colorScheme] of [
  ["shop", "dark"],
  ["console", "light"],
  ["portal", "light"],
]) {
  for (const width of [1280, 320]) {
    test.describe(`${host}, ${width} px`, () => {
      test.use({ colorScheme, viewport: { width, height: width > 320 ? 800 : 640 } });

      test("each state fits, and has no axe finding", async ({ page, chat }, { project }) => {
        const look = async (state) => {
          const path = join(project.outputDir, `host-${host}-${width}-${state}.png`);
          await page.screenshot({ path, animations: "disabled" });
          expect(await axeFindings(page), state).toEqual([]);
          const frame = page.locator("[part=chat]");
          const { x, width: taken } = await frame.boundingBox();
          expect([x >= 0, x + taken <= width, taken >= 300]).toEqual([true, true, true]);
          const spills = (boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length;
          expect(await page.locator("[part=chat], .ta-scroller, .ta-chats").evaluateAll(spills)).toBe(0);
        };
        await chat.open(script(), { files: { ...files, "/": files[`/${host}.html`] } });
        if (host === "shop") await chat.button("Open the assistant").click();
        await chat.message.scrollIntoViewIfNeeded();
        await look("empty");
        await page.locator("[part=suggestion]").first().click();
        await expect(chat.button("Allow once")).toBeVisible();
        await expect(page.getByRole("button", { name: /^Find the order A-1042/ })).toBeVisible();
        await look("approval");
        await chat.button("Allow once").click();
        await expect(chat.button("Regenerate")).toBeVisible();
        await expect(chat.log.locator("math")).toHaveCount(1);
        await look("reply");
        await chat.button("Earlier chats").click();
        await expect(page.getByRole("list", { name: "Earlier chats" })).not.toBeEmpty();
        await look("chats");
      });
    });
  }
}

test("the page's styles change nothing in the chat, and the chat nothing in the page", async ({ page, chat }) => {
  const sized = `<link rel="stylesheet" href="/size.css">${SCRIPT}${tag()}`;
  await chat.open(playing({ text: ANSWER }), {
    body: sized,
    files: {
      ...files,
      "/size.css": "tab-agent { position: fixed; inset: 0 auto auto 0; width: 400px; background: grey }",
      "/styled": html(`${sized}<link rel="stylesheet" href="/portal.css">`),
      "/without": html(""),
    },
  });
  await chat.ask("go", "Harbour");
  const visit = async (path) => {
    await page.goto(new URL(path, page.url()).href);
    if (path !== "/without") await expect(chat.log.locator("math")).toHaveCount(1);
  };
  const stylesOf = (selector) =>
    page.locator(selector).evaluateAll((all) =>
      all.map((one) => {
        const style = getComputedStyle(one);
        return Array.from(style, (name) => `${name}: ${style.getPropertyValue(name)}`).join("\n");
      }),
    );
  const inside = "[part=header] *, [part=user], [part=reply] p, [part=composer] *";
  await visit("/");
  const [plain, heading] = [await stylesOf(inside), await stylesOf("h1")];
  await visit("/styled");
  expect(await stylesOf(inside)).toEqual(plain);
  await visit("/without");
  expect(await stylesOf("h1")).toEqual(heading);
});

test("it follows the system's colours, unless told", async ({ page, chat }) => {
  await chat.open(playing(), withScript(""));
  const frame = page.locator("[part=chat]");
  await expect(frame).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(frame).toHaveCSS("background-color", "rgb(26, 26, 28)");
  await chat.ask("hi", "ok 0");
  expect(await axeFindings(page)).toEqual([]);
  await page.evaluate(() => Object.assign(chat, { theme: "light" }).theme);
  await expect(frame).toHaveCSS("background-color", "rgb(255, 255, 255)");
});

test("with every label replaced, no English is left", async ({ page, chat }) => {
  const source = readFileSync(join(root, "lib/ui/labels.ts"), "utf8");
  const labels = Object.fromEntries(
    Array.from(source.matchAll(/^ {2}(\w+):/gm), ([, name], index) => [name, `§${index}`]),
  );
  const tools = `chat.labels = ${JSON.stringify(labels)};
    chat.tools = [{ name: "_1", description: "1", needsApproval: { risk: "high" }, run: (_, { ask }) => ask("2") }];`;
  await chat.open(
    playing({ thinking: "3", calls: [call("_1")] }, { text: "```\n4\n```" }),
    withScript(tools, "floating open"),
  );
  const words = [];
  const read = async () => {
    const shown = (all) =>
      all.map((one) => [one.children.length ? "" : one.textContent, one.ariaLabel, one.title, one.placeholder]);
    words.push(
      ...((await page.locator("tab-agent *").evaluateAll(shown))
        .flat()
        .join(" ")
        .match(/[a-z]{3,}/gi) ?? []),
    );
  };
  await page.getByRole("textbox", { name: labels.message, exact: true }).fill("0");
  for (const label of ["send", "allowOnce", "answer", "edit", "cancel", "chats"]) {
    await expect(chat.button(labels[label])).toBeVisible();
    if (label === "answer") await page.getByLabel(labels.yourAnswer, { exact: true }).fill("5");
    await read();
    await chat.button(labels[label]).click();
  }
  await expect(page.getByRole("listitem")).toHaveCount(1);
  await read();
  expect(words).toEqual([]);
});

test("it works by keyboard alone", async ({ page, chat }) => {
  await chat.open(script(), { files: { ...files, "/": files["/shop.html"] } });
  const pressOn = async (target, key) => {
    await expect(target).toBeVisible();
    for (let presses = 0; presses < 20 && !(await target.evaluate((one) => one.matches(":focus"))); presses++) {
      await page.keyboard.press(key);
    }
    await expect(target).toHaveCSS("outline-style", "solid");
    await page.keyboard.press("Enter");
  };
  await pressOn(chat.button("Open the assistant"), "Tab");
  await pressOn(chat.button("Where is my order?"), "Shift+Tab");
  await expect(chat.message).toBeFocused();
  await pressOn(chat.button("Allow once"), "Shift+Tab");
  await expect(chat.message).toBeFocused();
  await pressOn(chat.button("Regenerate"), "Shift+Tab");
  await expect(chat.log).toContainText("ok 3");
  await expect(chat.message).toBeFocused();
  await pressOn(chat.button("Close the assistant"), "Shift+Tab");
  await expect(chat.button("Open the assistant")).toBeFocused();
});
