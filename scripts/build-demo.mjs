import { install, run } from "./shell.mjs";

install();
run("node", "scripts/build.mjs");
run("vite", "build");
