// Projects outside the repository that have the packed library installed, as a user's would.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { npm } from "../../../scripts/install.mjs";
import { root } from "../../support/serve.ts";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** One of the library's own development packages, at the version that the other tests use. */
export const pinned = (name) => `${name}@${manifest.devDependencies[name]}`;

/** Copies `examples/NAME`, or starts empty, and installs its packages, the tarball and `packages`. */
export async function project({ example, packages = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-"));
  if (example) cpSync(join(root, "examples", example), folder, { recursive: true });
  else writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await npm(root, "pack", "--ignore-scripts", "--pack-destination", folder);
  const install = (...specs) => npm(folder, "install", "--ignore-scripts", ...specs);
  await install(`./tabagent-${manifest.version}.tgz`, ...packages);

  const bins = [folder, join(root, "e2e/stacks")].map((owner) => join(owner, "node_modules/.bin"));
  const env = { ...process.env, PATH: [...bins, process.env.PATH].join(delimiter) };
  return {
    folder,
    env,
    install,
    write(files) {
      for (const [path, text] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), text);
      }
    },
    /** Runs a command of the project's or of `e2e/stacks`, and gives its output. A failure's message has it too. */
    async run(command, ...args) {
      const { stdout } = await promisify(execFile)(command, args, { cwd: folder, env }).catch((error) => {
        throw new Error(`${error.message}\n${error.stdout}`);
      });
      return stdout;
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}
