// npm run test:stacks [-- PART_OF_A_FILE_NAME...]
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.mjs";
import { root, run } from "./shell.mjs";

const folder = join(root, "e2e/stacks");
const names = process.argv.slice(2);
const files = readdirSync(folder).filter((file) => !names.length || names.some((name) => file.includes(name)));
const [inVitest, inPlaywright] = [".test.ts", ".spec.ts"].map((ending) =>
  files.filter((file) => file.endsWith(ending)).map((file) => `e2e/stacks/${file}`),
);
if (!inVitest.length && !inPlaywright.length) {
  console.error(`No test file in e2e/stacks has ${names.join(" or ")} in its name.`);
  process.exit(1);
}

await install(folder);
run("node", "scripts/build-demo.mjs");
if (inVitest.length) run("vitest", "run", "--config", "e2e/stacks/vitest.config.ts", ...inVitest);
if (inPlaywright.length) run("playwright", "test", "--config", "e2e/stacks/playwright.config.ts", ...inPlaywright);
