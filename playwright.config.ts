import { defineConfig } from "@playwright/test";
import { findChromium, LOOPBACK_ONLY, NO_SPARE_WORK } from "./scripts/browser.mjs";

export default defineConfig({
  testDir: "e2e",
  testMatch: "**/*.spec.ts",
  testIgnore: "**/e2e/stacks/**",
  timeout: 90_000,
  expect: { timeout: 15_000 },
  workers: 2,
  forbidOnly: !!process.env.CI,
  reporter: "list",
  use: { launchOptions: { executablePath: await findChromium(), args: [LOOPBACK_ONLY, NO_SPARE_WORK] } },
});
