import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command in the project's root, with its tools on the path, and exits if it fails. */
export function run(command, ...args) {
  const PATH = `${join(root, "node_modules", ".bin")}${delimiter}${process.env.PATH}`;
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: "inherit",
    env: { ...process.env, PATH, ONNXRUNTIME_NODE_INSTALL: "skip" },
    shell: process.platform === "win32", // npm's launchers are .cmd files there.
  });
  if (error) console.error(error.message);
  if (status !== 0) process.exit(status ?? 1);
}

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Installs a folder's dependencies, unless each is there already in its locked version. */
export function install(folder = root) {
  const { packages } = readJson(folder, "package-lock.json");
  const isCurrent = Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies }).every((name) => {
    const manifest = join(folder, "node_modules", name, "package.json");
    return existsSync(manifest) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  });
  if (!isCurrent) run("npm", "ci", "--include=dev", "--prefix", relative(root, folder) || ".");
}
