import { scenarios } from "../support/durability.ts";
import { crash, expect, test } from "../support/fixtures.ts";

for (const { name, run, timeout } of scenarios) {
  test(name, async ({ context, strict }) => {
    test.setTimeout(timeout);
    async function newPage() {
      const page = await context.newPage();
      await page.goto("/e2e/pages/");
      return page;
    }
    await run({ browser: { newPage, crash, exposeFunction: context.exposeFunction.bind(context) }, strict, expect });
  });
}
