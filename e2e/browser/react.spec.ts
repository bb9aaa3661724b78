import { join } from "node:path";
import { build } from "rolldown";
import { crash, expect, test } from "../support/fixtures.ts";
import { root } from "../support/serve.ts";

let bundle;
test.beforeAll(async () => {
  const { output } = await build({
    input: join(root, "e2e/pages/hooks.tsx"),
    platform: "browser",
    external: /gpt-tokenizer/,
    transform: { define: { "process.env.NODE_ENV": '"development"' } },
    output: { codeSplitting: false },
    write: false,
  });
  bundle = output[0].code;
});

async function mount(page) {
  await page.goto("/e2e/pages/");
  await page.addScriptTag({ content: bundle, type: "module" });
  await expect(page.locator("#status")).toHaveText(/idle|running/);
  return page;
}

test("one send is one run, with at most a commit a frame, and finished messages do not render again", async ({
  page,
}) => {
  await mount(page);
  await page.evaluate(() => chat.send("hi"));
  await expect(page.getByRole("listitem")).toHaveText(["hi", "ok"]);
  const before = await page.evaluate(() => structuredClone(counts));
  await page.evaluate(() => chat.send("long"));
  await expect(page.getByRole("listitem")).toHaveCount(4);
  const after = await page.evaluate(() => counts);
  expect(after.commits - before.commits).toBeGreaterThan(2);
  expect(after.commits - before.commits).toBeLessThanOrEqual(after.frames - before.frames + 1);
  expect(after.renders).toMatchObject(before.renders);
  expect(await page.evaluate(() => [engine.requests.length, chat.usage.inputTokens, chat.draft])).toEqual([
    2,
    6,
    undefined,
  ]);
});

test("a run goes on behind another session, and can be stopped on return", async ({ page }) => {
  await mount(page);
  await page.evaluate(() => void chat.send("endless"));
  await expect(page.locator("#draft")).toContainText("word");
  await page.evaluate(() => setProps({ id: "b" }));
  await expect(page.locator("#status")).toHaveText("idle");
  await page.evaluate(() => setProps({ id: "a", instructions: "New: " }));
  await expect(page.locator("#status")).toHaveText("running");
  await page.evaluate(() => chat.stop());
  await expect(page.locator("#status")).toHaveText("idle");
  await page.evaluate(() => chat.send("hi"));
  await expect(page.getByRole("listitem")).toHaveText(["endless", /^word word/, "hi", "New: ok"]);
});

test("approvals, tool activity, errors and retry", async ({ page }) => {
  await mount(page);
  await page.evaluate(() => chat.send("pay"));
  await expect(page.locator("#status")).toHaveText("paused");
  await page.evaluate(() => void chat.answer(chat.pending[0].id, "allow_once"));
  await expect(page.locator("#activity")).toHaveText("paying inner");
  await page.evaluate(() => finishPaying("flaky"));
  await expect(page.locator("#status")).toHaveText("unfinished unexpected");
  await expect(page.locator("#activity")).toBeEmpty();
  expect(await page.evaluate(() => chat.warnings)).toEqual(["a", "b"].map((message) => ({ code: "setting", message })));
  await page.evaluate(() => chat.retry());
  await expect(page.locator("#status")).toHaveText("idle");
  expect(await page.evaluate(() => chat.warnings)).toEqual([]);
});

test("another tab shows the run and the list live, and drops the draft when the first dies", async ({
  page,
  context,
}) => {
  await mount(page);
  const owner = await mount(await context.newPage());
  await owner.evaluate(() => void chat.send("endless"));
  await expect(page.locator("#draft")).toContainText("word");
  await expect(page.locator("nav")).toHaveText("endless");
  await crash(owner);
  await expect(page.locator("#status")).toHaveText("unfinished");
  await expect(page.locator("#draft")).toBeEmpty();
});

test("a session that cannot open says why", async ({ page }) => {
  await mount(page);
  await page.evaluate(() =>
    store.append("bad", [{ type: "session", format: 9 }], 0, { id: "bad" }).then(() => setProps({ id: "bad" })),
  );
  await expect(page.locator("#status")).toHaveText("unavailable newer_format");
  expect(await page.evaluate(async () => (await chat.send("hi")).error.code)).toBe("newer_format");
});
