import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.mjs";

/** Vite aliases for "tabagent" and its other entry points. `place` turns a file of dist/ into the file to load. */
export function entryPointAliases(place = (file) => file) {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries(exports).map(([entry, file]) => ({
    find: new RegExp(`^tabagent${entry.slice(1)}$`),
    replacement: join(root, place(file.default ?? file)),
  }));
}
