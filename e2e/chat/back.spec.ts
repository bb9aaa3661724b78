import { never } from "../support/helpers.ts";
import { expect, html, playing, test } from "./site.ts";

test.use({
  launchOptions: ({ launchOptions }, use) =>
    use({ ...launchOptions, ignoreDefaultArgs: ["--disable-back-forward-cache"] }),
});

test("a run goes on when its page comes back from the back/forward cache", async ({ page, chat }) => {
  await chat.open(playing({ text: "Half way", hold: never() }), { files: { "/away": html("") } });
  await chat.say("go");
  await expect(chat.log).toContainText("Half");
  await page.evaluate(() => {
    window.isTheSamePage = true;
    location.assign("/away");
  });
  await page.waitForURL("**/away");
  await page.evaluate(() => history.back());
  // Playwright's locators do not follow a page out of that cache.
  const seen = () => [window.isTheSamePage, document.querySelector("tab-agent").shadowRoot.textContent];
  await expect
    .poll(() => page.evaluate(seen).catch(() => {}))
    .toEqual([true, expect.stringMatching(/^Assistantgook 1$/)]);
});
