import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { pages, samplesIn } from "./support/samples.ts";
import { root } from "./support/serve.ts";

test("every sample in the manual type-checks", () => {
  // Inside the project, so that "tabagent" resolves.
  mkdirSync(join(root, "test-results"), { recursive: true });
  const folder = mkdtempSync(join(root, "test-results", "samples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const samples = pages.flatMap(samplesIn);
  for (const { name, code } of samples) writeFileSync(join(folder, name), `${code}\nexport {};`);
  writeFileSync(
    join(folder, "control.ts"),
    'import { tool } from "tabagent";\ntool({ name: 1, description: "", run() {} });',
  );
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["."] }));

  const { stdout } = spawnSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "--pretty", "false"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(samples.length).toBeGreaterThan(20);
  expect(stdout.trim().split("\n")).toEqual([expect.stringMatching(/^control\.ts.*TS2322/)]);
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const links = Array.from(
    readFileSync(join(root, page), "utf8").matchAll(/\]\((?!\w+:)([^)#]+)/g),
    ([, path]) => path,
  );
  expect(links.filter((path) => !existsSync(join(root, page, "..", path)))).toEqual([]);
});
