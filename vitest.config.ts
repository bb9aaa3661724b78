import { defineConfig } from "vitest/config";

// Tests import "tabagent", which is the built package: run `npm run build` after changing lib/.
export default defineConfig({
  test: {
    include: ["{lib,e2e}/**/*.test.{ts,tsx}"],
    testTimeout: 60_000,
    // Node loads dist/ itself, as it would for a user.
    server: { deps: { external: [/\/dist\//] } },
  },
});
