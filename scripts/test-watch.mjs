// npm run test:watch [-- FOLDER...]
import { install } from "./install.mjs";
import { run } from "./shell.mjs";

await install();
run("vitest", "--watch", "--config", "scripts/vitest.watch.ts", ...process.argv.slice(2));
