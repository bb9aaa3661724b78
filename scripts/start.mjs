import { findOnPath } from "./browser.mjs";
import { installForDemo } from "./install.mjs";
import { run } from "./shell.mjs";

function canOpenBrowser() {
  const { BROWSER, CI, DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = process.env;
  if (CI) return false;
  if (BROWSER || WSL_DISTRO_NAME || ["darwin", "win32"].includes(process.platform)) return true;
  return !!(DISPLAY || WAYLAND_DISPLAY) && !!findOnPath("xdg-open");
}

await installForDemo();
console.log("Building the library");
run("node", "scripts/build.mjs", "--no-check");

const options = process.argv.slice(2);
const opens = canOpenBrowser() && !options.some((option) => /^--(no-)?open\b/.test(option));
console.log(opens ? "Starting the demo" : "Starting the demo. Open the address below in a browser.");
run("vite", ...options, ...(opens ? ["--open"] : []));
