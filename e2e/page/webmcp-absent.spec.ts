import { expect } from "@playwright/test";
import { call, test } from "./webmcp-site.ts";

test("without WebMCP nothing is offered, and none of its code loads", async ({ page, shop }) => {
  const scripts: Promise<string>[] = [];
  page.on("response", (response) => response.url().endsWith(".js") && scripts.push(response.text()));
  await shop.open({ "/": "<script>delete Document.prototype.modelContext</script>" });
  expect((await call(page, ["search"])).results).toEqual([{ text: "own" }]);
  expect(await page.evaluate("offerTools([])")).toBe(false);
  const code = (await Promise.all(scripts)).join();
  expect(code).toContain("page_read");
  expect(code).not.toContain("executeTool");
});

test("on a server it imports, and offers nothing", async () => {
  const { offerTools } = await import("../../dist/page/index.js");
  expect(await offerTools([])).toBe(false);
});
