import { install } from "./install.mjs";
import { run } from "./shell.mjs";

await install();
run("node", "scripts/build.mjs");
run("vite", ...process.argv.slice(2));
