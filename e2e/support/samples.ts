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
