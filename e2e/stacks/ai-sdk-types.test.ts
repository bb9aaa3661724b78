// The real types of both versions of the AI SDK take ours with no cast.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../support/serve.ts";

test.each([6, 7])("ai %i", { timeout: 60_000 }, (version) => {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-ai-sdk-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const program = readFileSync(join(import.meta.dirname, "programs/ai-sdk.ts"), "utf8");
  const paths = { tabagent: [join(root, "dist/core/index.d.ts")], "tabagent/*": [join(root, "dist/*/index.d.ts")] };
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "preserve", types: [], paths };
  writeFileSync(join(folder, "app.ts"), program.replaceAll('"ai7', `"ai${version}`));
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["app.ts"] }));
  symlinkSync(join(import.meta.dirname, "node_modules"), join(folder, "node_modules"), "junction");
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const { stdout, status } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});
