import { execFile } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { promisify } from "node:util";
import { demoLock } from "./demo-packages.mjs";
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

/** Whether each direct dependency in `lock` is in the folder, in its locked version. */
const isInstalled = (folder, { packages }) =>
  Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies }).every((name) => {
    const manifest = join(folder, "node_modules", name, "package.json");
    return existsSync(manifest) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  });

/** Shows its progress on stderr, since the output of `npm pack`, which may be the caller, is read by programs. */
async function cleanInstall(folder, what) {
  const start = Date.now();
  process.stderr.write(`Installing ${what} `);
  const dots = setInterval(() => process.stderr.write("."), 1000);
  try {
    // The install scripts only fetch or compile native add-ons that nothing here uses.
    // The last two flags undo what an outer npm command may pass down.
    await npm(folder, "ci", "--include=dev", "--ignore-scripts", "--no-dry-run", "--no-global");
    process.stderr.write(` done in ${Math.round((Date.now() - start) / 1000)} s`);
  } finally {
    clearInterval(dots);
    process.stderr.write("\n");
  }
}

/** Installs all of a folder's dependencies, unless they are there already. */
export async function install(folder = root) {
  if (isInstalled(folder, readJson(folder, "package-lock.json"))) return;
  await cleanInstall(folder, `the packages of ${relative(root, join(folder, "package.json"))}`);
}

/** Installs only what the demo needs, unless that is there already. A later `install()` adds the rest. */
export async function installForDemo() {
  const lock = demoLock(readJson(root, "package-lock.json"));
  if (isInstalled(root, lock)) return;
  // npm installs all of a lock file or nothing, so the smaller one gets a folder of its own for a moment.
  const stage = join(root, ".demo-install");
  mkdirSync(stage, { recursive: true });
  try {
    writeFileSync(join(stage, "package.json"), JSON.stringify(lock.packages[""]));
    writeFileSync(join(stage, "package-lock.json"), JSON.stringify(lock));
    copyFileSync(join(root, ".npmrc"), join(stage, ".npmrc"));
    await cleanInstall(stage, "the demo's packages (about 350 MB, only this once)");
    // npm's record of that install would hide what was left out from a later `npm install`.
    rmSync(join(stage, "node_modules", ".package-lock.json"), { force: true });
    rmSync(join(root, "node_modules"), { recursive: true, force: true });
    renameSync(join(stage, "node_modules"), join(root, "node_modules"));
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
