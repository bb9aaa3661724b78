import { run } from "./shell.mjs";

run("node", "scripts/build.mjs");
run("vite", "build");
