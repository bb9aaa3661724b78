import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { call } from "../support/helpers.ts";
import { RESEARCHED } from "../support/sessions/researched.ts";
import { expect, HOSTED, playing, test } from "./demo.ts";

for (const colorScheme of ["light", "dark"]) {
  for (const viewport of [
    { width: 1280, height: 800 },
    { width: 375, height: 720 },
  ]) {
    test.describe(`${colorScheme}, ${viewport.width} px`, () => {
      test.use({ colorScheme, viewport });

      test("the main states fit the width and have no axe violations", async ({ page, demo, strict }, info) => {
        test.setTimeout(180_000);
        const look = async (state) => {
          await page.screenshot({
            path: join(info.project.outputDir, `${colorScheme}-${viewport.width}-${state}.png`),
          });
          const { violations } = await new AxeBuilder({ page }).analyze();
          expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${state}: ${id}: ${html}`))).toEqual(
            [],
          );
          const overflowing = await page.evaluate(() =>
            [...document.querySelectorAll("html, .ta-scroller, dialog, .panel-content")]
              .filter((box) => box.scrollWidth > box.clientWidth)
              .map((box) => box.outerHTML.slice(0, 60)),
          );
          expect(overflowing).toEqual([]);
        };
        await demo.open();
        await expect(demo.button("Offline tour")).toBeVisible();
        await look("welcome");
        await demo.button("Local server").click();
        await look("server");
        await demo.button("API key").click();
        await page.getByRole("textbox", { name: "API key" }).fill("sk-secret");
        await expect(page.getByText("The server lists no models.")).toBeVisible();
        await look("hosted");
        await demo.button("Offline tour").click();
        await expect(demo.button("Allow once")).toBeVisible();
        await look("approval");
        const accent = colorScheme === "light" ? "rgb(11, 110, 95)" : "rgb(95, 208, 187)";
        await expect(demo.button("Allow once")).toHaveCSS("background-color", accent);
        await demo.button("Allow once").click();
        await expect(demo.button("Regenerate")).toBeVisible();
        await page.getByRole("button", { name: /^edit trip/ }).click();
        for (const panel of ["Files", "Inspector", "Settings"]) {
          await demo.button(panel).click();
          await look(panel.toLowerCase());
          await demo.button("Close").click();
        }
        await demo.message.fill("/");
        await look("commands");
        await demo.message.fill("");
        if (viewport.width < 1000) await demo.button("Chats").click();
        await page.getByRole("button", { name: /^Manage/ }).click();
        await look("manage");
        await page.keyboard.press("Escape");
        await demo.button("New chat").click();
        await expect(page.getByText("What shall we work on?")).toBeVisible();
        await look("empty");

        const long = "A choice that is long enough to need more than one line. ".repeat(3);
        const text = "#\n\n| | B |\n|-|-|\n| a | 1 |\n\n---\n\n[](https://example.com)";
        const calls = [
          call("todo_write", { todos: [{ content: long, status: "in_progress" }] }),
          call("ask_user", { question: "Which?", options: ["Short", long] }),
        ];
        await page.getByTitle("Change the model").click();
        await demo.fill((await strict(playing({ text, calls }, { finish: "safety" }))).baseURL, HOSTED);
        await demo.button("Connect").click();
        await expect(page.getByTitle("Change the model")).toHaveText(HOSTED.model);
        await demo.say("go");
        await expect(demo.button("Answer")).toBeVisible();
        await look("question");
        const [first, second] = await page.getByRole("radio").evaluateAll((all) => all.map((one) => one.offsetWidth));
        expect(second).toBe(first);

        if (viewport.width < 1000) await demo.button("Chats").click();
        await demo.importChat(RESEARCHED);
        await expect(page.getByRole("list", { name: "Sources" })).toBeVisible();
        await demo.button("Inspector").click();
        await look("cost");
        await demo.button("Close").click();
        await demo.ask("more", "Blocked");
        await demo.ask("again", "ok 2");
        await expect(page.getByRole("list", { name: "Warnings" })).toBeVisible();
        await look("sources");
      });
    });
  }
}

test("the tour works by keyboard alone, and a dialog gives the focus back", async ({ page, demo }) => {
  const pressOn = async (target, key) => {
    await expect(target).toBeVisible();
    for (
      let presses = 0;
      presses < 30 && !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      await page.keyboard.press(key);
    }
    await expect(target).toBeFocused();
    await page.keyboard.press("Enter");
  };
  await demo.open();
  await pressOn(demo.button("Offline tour"), "Tab");
  await pressOn(demo.button("Deny"), "Shift+Tab");
  await expect(demo.log).toContainText("I left the file as it was.");
  await expect(demo.message).toBeFocused();
  await pressOn(page.getByTitle("Change the model"), "Shift+Tab");
  await expect(page.getByRole("dialog")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(page.getByTitle("Change the model")).toBeFocused();
});
