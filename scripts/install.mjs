import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "./shell.mjs";

const DROPPED = /\bcode (ECONNRESET|ETIMEDOUT|EIDLETIMEOUT|EPIPE|EAI_AGAIN|E50[234])\b/;
const TRIES = 4;

/**
 * Runs npm, and again if a download drops: npm retries a request, but not a body that breaks off.
 * Each try keeps what the last one put in the cache.
 */
export async function npm(cwd, ...args) {
  // Without the switch that skips a download, so that a test shows that an install does not need it from outside.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/onnxruntime/i.test(name)));
  const options = { cwd, env, shell: process.platform === "win32" }; // npm's launcher is a .cmd file there.
  for (let tries = 1; ; tries++) {
    try {
      return await promisify(execFile)("npm", [...args, "--prefer-offline", "--no-audit", "--loglevel=error"], options);
    } catch (error) {
      const code = DROPPED.exec(error.stderr)?.[1];
      if (!code || tries === TRIES) throw error;
      console.warn(`npm ${args[0]} lost its connection (${code}). Trying again.`);
    }
  }
}

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Installs a folder's dependencies, unless each is there already in its locked version. */
export async function install(folder = root) {
  const { packages } = readJson(folder, "package-lock.json");
  const isCurrent = Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies }).every((name) => {
    const manifest = join(folder, "node_modules", name, "package.json");
    return existsSync(manifest) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  });
  if (isCurrent) return;
  console.log(`Installing the dependencies of ${folder}`);
  // The install scripts only fetch or compile native add-ons that nothing here uses.
  await npm(folder, "ci", "--include=dev", "--ignore-scripts");
}
