import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { expect, test } from "../support/fixtures.ts";
import { call } from "../support/helpers.ts";
import { samplesIn } from "../support/samples.ts";

test("the README's example runs", async ({ page, strict }, { outputDir }) => {
  const server = await strict(({ messages }) =>
    messages.length === 1 ? { calls: [call("get_time")] } : { text: `It is ${messages.at(-1).content}` },
  );
  const [{ code }] = samplesIn("README.md");
  mkdirSync(outputDir, { recursive: true });
  const input = join(outputDir, "example.ts");
  writeFileSync(input, code.replace("http://localhost:11434/v1", server.baseURL));
  const { output } = await build({ input, platform: "browser", output: { codeSplitting: false }, write: false });

  await page.goto("/e2e/pages/");
  const logged = page.waitForEvent("console");
  await page.addScriptTag({ content: output[0].code, type: "module" });
  expect((await logged).text()).toMatch(/^It is \d{4}-\d\d-\d\dT/);
});
