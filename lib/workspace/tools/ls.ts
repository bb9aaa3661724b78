import { type Tool, tool } from "../../core/tool.js";
import { joinPath } from "../path.js";
import { type Guarded, inspect } from "../rules/guard.js";
import type { FileEntry } from "../workspace.js";
import { formatSize, READ_ONLY } from "./common.js";
import { Omissions, walk } from "./walk.js";

const MAX_ENTRIES = 1000;

export function lsTool(files: Guarded): Tool {
  async function describe(folder: string, { name, type, link }: FileEntry): Promise<string> {
    const info = type === "file" ? await files.stat(joinPath(folder, name)).catch(() => undefined) : undefined;
    const kind = link ? "LNK" : type === "file" ? "FILE" : "DIR";
    return `${kind.padEnd(4)} ${(info ? formatSize(info.size) : "-").padStart(9)} ${name}${type === "file" ? "" : "/"}`;
  }

  return tool({
    ...READ_ONLY,
    name: "ls",
    label: "List files",
    description: "Lists a folder, with each entry's type, size and name.",
    input: {
      type: "object",
      properties: { path: { type: "string", description: "Default: the root" }, recursive: { type: "boolean" } },
    },
    async run({ path: given = "", recursive }, { signal }) {
      const { path, type } = await inspect(files, given);
      if (type === "file") return describe("", { name: path, type });
      const omissions = new Omissions();
      const entries = recursive ? [] : await files.list(path);
      for await (const entry of recursive ? walk(files, path, omissions, signal) : []) {
        if (entries.push({ ...entry, name: entry.path.slice(path ? path.length + 1 : 0) }) > MAX_ENTRIES) break;
      }
      const lines = await Promise.all(entries.slice(0, MAX_ENTRIES).map((entry) => describe(path, entry)));
      if (entries.length > MAX_ENTRIES) lines.push(`[Truncated at ${MAX_ENTRIES} entries. Use find, or a subfolder.]`);
      return [...lines, ...omissions.notes()].join("\n") || "The folder is empty.";
    },
  });
}
