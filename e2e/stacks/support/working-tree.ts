import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../support/serve.ts";

/** Fills `folder` with what a fresh clone would have if all work were committed. */
export function copyWorkingTree(folder) {
  const files = execFileSync("git", ["ls-files", "--cached", "--others", "--exclude-standard"], { cwd: root });
  for (const file of String(files).split("\n"))
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
}
