import { install } from "./install.mjs";
import { run } from "./shell.mjs";

await install();
run("biome", "ci", "--error-on-warnings");
run("node", "scripts/build.mjs"); // Type-checks the library.
run("tsc"); // Type-checks the demo.
run("vite", "build");
run("vitest", "run");
run("playwright", "test");
