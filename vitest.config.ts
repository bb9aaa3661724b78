import { configDefaults, defineConfig } from "vitest/config";

// Tests import "tabagent", which is the built package. `npm run test:watch` runs them on the source.
export default defineConfig({
  test: {
    include: ["{lib,e2e}/**/*.test.{ts,tsx}"],
    exclude: [...configDefaults.exclude, "e2e/stacks/**"],
    // By default one core is kept free, which on two cores runs one file at a time.
    maxWorkers: "100%",
    testTimeout: 60_000,
    // Node loads dist/ itself, as it would for a user.
    server: { deps: { external: [/\/dist\//] } },
  },
});
