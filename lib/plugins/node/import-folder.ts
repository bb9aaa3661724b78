import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { AgentError, messageOf } from "../../core/values/errors.js";
import { hasErrno } from "../../runtime/errno.js";
import type { Extension } from "../extensions/extension.js";
import { importPlugin } from "../extensions/import.js";

/**
 * Imports each `name.js` and `name/index.js` in a folder (or `.mjs`, or `.cjs`), in the order of their names. The
 * modules run with all the rights of the app.
 */
export async function importPlugins<App = unknown>(folder: string | URL): Promise<Extension<App>[]> {
  const root = folder instanceof URL ? fileURLToPath(folder) : folder;
  const plugins: Extension<App>[] = [];
  for (const name of await namesIn(root)) {
    if (name.startsWith(".") || name === "node_modules") continue;
    const path = join(root, name);
    // `stat` follows links, which is how a plugin under development gets here.
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const file = isFolder ? (await namesIn(path)).find((inner) => /^index\.[cm]?js$/.test(inner)) : "";
    if (isFolder ? file : /(?<!\.test|\.spec)\.[cm]?js$/.test(name)) {
      plugins.push(await importPlugin(pathToFileURL(join(path, file ?? ""))));
    }
  }
  return plugins;
}

async function namesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (cause) {
    const code = hasErrno(cause, "ENOENT") ? "not_found" : "invalid_config";
    throw new AgentError(code, `Cannot read the plugin folder ${folder}: ${messageOf(cause)}`, { cause });
  }
}
