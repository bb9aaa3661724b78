import { expect, test } from "./site.ts";

test.use({
  launchOptions: ({ launchOptions }, use) =>
    use({ ...launchOptions, ignoreDefaultArgs: ["--disable-back-forward-cache"] }),
});

test("a run goes on in a page that comes back from the back/forward cache, whose refs still hold", async ({
  page,
  agent,
}) => {
  const first = '<a href="/next" onclick="window.follows = (window.follows ?? 0) + 1">Next</a><button>Stay</button>';
  await agent.open({ "/": first, "/next": "<h1>Second</h1>" }, { needsApproval: false });
  const [stay] = await agent.refs("Stay");
  // A page that hears from another is thrown out of that cache, which would leave this path untried.
  await page.addInitScript(() => {
    BroadcastChannel.prototype.postMessage = () => {};
  });
  await agent.click("Next");
  expect(await agent.call("page_goto", { url: "back" })).toMatchObject({
    error: undefined,
    text: expect.stringContaining('"Stay"'),
  });
  expect(await page.evaluate(() => window.follows)).toBe(1);
  expect((await agent.call("page_click", { ref: stay })).text).toMatch(/^Clicked button "Stay"/);
});
