import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { guideSteps, pages, samplesIn } from "../support/samples.ts";
import { root } from "../support/serve.ts";

test("every sample in the manual type-checks", () => {
  // Inside the project, so that "tabagent" resolves.
  mkdirSync(join(root, "test-results"), { recursive: true });
  const folder = mkdtempSync(join(root, "test-results", "samples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const samples = pages.filter((page) => page !== "docs/guide.md").flatMap(samplesIn);
  for (const { name, code } of samples) writeFileSync(join(folder, name), `${code}\nexport {};`);
  // The guide's samples are the files of one project, which must type-check after each step.
  for (const [step, files] of guideSteps().entries()) {
    mkdirSync(join(folder, `guide-${step}`));
    for (const [name, code] of files) writeFileSync(join(folder, `guide-${step}`, name), code);
  }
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

const textOf = (page) => readFileSync(join(root, page), "utf8").replaceAll("\r\n", "\n");

/** The anchors that GitHub gives a page's headings. */
const anchorsIn = (page) =>
  Array.from(textOf(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links to sections in %s find their headings", (page) => {
  const links = Array.from(textOf(page).matchAll(/\]\(([\w./-]+\.md)?#([^)]+)\)/g));
  const lost = links.filter(([, path, anchor]) => !anchorsIn(path ? join(page, "..", path) : page).includes(anchor));
  expect(lost.map(([link]) => link)).toEqual([]);
});

// The benchmarks are a report, and describe no part that a sample could show.
test.each(pages.filter((page) => page !== "docs/benchmarks.md"))(
  "%s opens with a paragraph, and then a sample that stands alone",
  (page) => {
    const [, sample] = textOf(page).match(/^# .+\n\n(?:[^\n#|].*\n)+\n```\w+\n([\s\S]*?)\n```/) ?? [];
    expect(sample, "a title, one paragraph and a sample").toBeDefined();
    expect(sample).not.toMatch(/^declare /m);
  },
);

test("the README's table has every page", () => {
  const table = textOf("README.md").match(/^\|.*/gm).join("\n");
  expect(pages.filter((page) => page !== "README.md" && !table.includes(`](${page})`))).toEqual([]);
});
