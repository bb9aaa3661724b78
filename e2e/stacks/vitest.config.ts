import { defineConfig } from "vitest/config";
import { entryPointAliases } from "../../scripts/entry-points.mjs";
import { root } from "../../scripts/shell.mjs";
import main from "../../vitest.config.ts";

export default defineConfig({
  root,
  // This folder is a package of its own, so the name "tabagent" does not resolve by itself here.
  resolve: { alias: entryPointAliases() },
  test: { ...main.test, include: ["e2e/stacks/*.test.ts"], exclude: [] },
});
