import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { root } from "./serve.ts";

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];

/** The TypeScript samples in a page of the manual. */
export function samplesIn(page) {
  const blocks = [...readFileSync(join(root, page), "utf8").matchAll(/^```(tsx?)\r?\n(.*?)^```/gms)];
  return blocks.map(([, language, code], index) => ({ name: `${basename(page, ".md")}-${index}.${language}`, code }));
}

/**
 * The reader's files after each numbered step of the guide. A sample's first line names its file, which the sample
 * replaces, or extends if the line says "Add to".
 */
export function guideSteps() {
  const sections = readFileSync(join(root, "docs/guide.md"), "utf8").split(/^## /m);
  const files = new Map();
  return sections
    .filter((section) => /^\d/.test(section))
    .map((step) => {
      for (const [, code] of step.matchAll(/^```\w+\r?\n(.*?)^```/gms)) {
        const [, adds, name] = code.match(/^(?:\/\/|<!--) (Add to )?(\w+\.\w+)/) ?? [];
        if (!name) throw new Error(`This sample of the guide names no file:\n${code}`);
        files.set(name, adds ? `${files.get(name)}\n${code}` : code);
      }
      return new Map(files);
    });
}
