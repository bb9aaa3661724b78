import { expect, test } from "./site.ts";

const UNASKED = { needsApproval: false };
const PAGE =
  '<input aria-label="Name"><div style="height: 2000px"></div><button onclick="this.append(`!`)">Mark</button>';

test("the target is highlighted while its approval waits, and no longer once the run is over", async ({
  page,
  agent,
}) => {
  await agent.open({ "/": PAGE });
  await agent.click("Mark");
  const [ring, button] = [page.locator("tabagent-overlay"), page.getByRole("button", { name: "Mark" })];
  await expect(button).toBeInViewport();
  await expect.poll(() => ring.boundingBox()).toEqual(await button.boundingBox());
  await agent.answer("allow_once");
  await expect(ring).toHaveCount(0);
});

test("the agent waits while the person types, and can be stopped", async ({ page, agent }) => {
  await agent.open({ "/": PAGE }, UNASKED);
  const [ref] = await agent.refs("Mark");
  const [name, mark] = [page.getByLabel("Name"), page.getByRole("button", { name: "Mark" })];
  await name.press("a");
  const clicked = agent.call("page_click", { ref });
  await name.pressSequentially("ll of this", { delay: 400 });
  expect(await mark.textContent()).toBe("Mark");
  await clicked;
  await expect(mark).toHaveText("Mark!");
  await expect(name).toHaveValue("all of this");

  await name.click();
  const stopped = agent.call("page_click", { ref });
  await page.getByRole("button", { name: "Stop" }).click();
  expect((await stopped).error).toBe("aborted");
  await expect(page.locator("tabagent-overlay")).toHaveCount(0);
  await expect(mark).toHaveText("Mark!");
});
