import { call } from "../support/helpers.ts";
import { expect, playing, test } from "./demo.ts";

const insecure = (url) => url.replace("127.0.0.1", "insecure.test");

test("the script-tag page runs and keeps its session with no secure-context API", async ({ page, site, strict }) => {
  const server = await strict(playing({ calls: [call("get_time", { timeZone: "UTC" })] }));
  for (const reply of ["[get_time] ok 1", "ok 2"]) {
    await page.goto(`${insecure(site)}/dist-demo/plain.html`);
    await page.getByLabel("Base URL").fill(insecure(server.baseURL));
    await page.getByRole("button", { name: "Send" }).click();
    await expect(page.getByRole("log")).toContainText(reply);
    await expect
      .poll(() =>
        page.evaluate(
          async () =>
            (
              await (await import("./tabagent/tabagent.js")).indexedDbStore({ name: "tabagent-embed" }).read("embed")
            ).at(-1).message?.finishReason,
        ),
      )
      .toBe("stop");
  }
  expect(server.requests[2].messages.length).toBe(5);
  expect(
    await page.evaluate(() => [
      isSecureContext,
      typeof crypto.randomUUID,
      typeof navigator.locks,
      typeof navigator.storage,
    ]),
  ).toEqual([false, "undefined", "undefined", "undefined"]);
});

test("the demo's tour runs there too, with its files in memory", async ({ page, site, demo }) => {
  await page.goto(`${insecure(site)}/dist-demo/`);
  for (const name of ["Offline tour", "Allow once", "Files", "trip", "budget.md"]) await demo.button(name).click();
  await expect(page.getByRole("complementary")).toContainText(/In memory.*Total: 685/s);
});
