// Builds dist/: the modules and their types, and dist/browser for pages with no bundler.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { root, run } from "./shell.mjs";

const dist = join(root, "dist");
rmSync(dist, { recursive: true, force: true });
run("tsc", "--project", "lib");

await build({
  cwd: dist,
  input: { tabagent: "./browser.js", sessions: "./sessions/index.js", testing: "./testing/index.js" },
  platform: "browser",
  preserveEntrySignatures: "allow-extension",
  output: {
    dir: join(dist, "browser"),
    minify: true,
    comments: { legal: true, annotation: false, jsdoc: false },
    // All that tabagent.js needs at once goes in one chunk, which compresses better than several.
    codeSplitting: { groups: [{ name: "core", test: /dist[\\/]browser\.js$/ }] },
  },
});
