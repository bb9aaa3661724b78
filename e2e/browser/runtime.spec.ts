import { expected } from "../pages/runtime.js";
import { expect, test } from "../support/fixtures.ts";

test("the runtime works in Chromium", async ({ page }) => {
  await page.goto("/e2e/pages/");
  expect(await page.evaluate(async () => (await import("./runtime.js")).observe())).toEqual(expected);
});
