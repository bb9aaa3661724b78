import { joinPath } from "../path.js";
import type { Guarded } from "../rules/guard.js";
import type { FileEntry } from "../workspace.js";

/** Folders that would fill any list of results with files that are not the user's. */
const BULKY = [".git", "node_modules"];
/** For each reason. The rest are counted. */
const MAX_NAMED = 100;

/** What a walk left out, so that the model does not take silence for absence. */
export class Omissions {
  readonly #byReason = new Map<string, string[]>();

  add(reason: string, path: string): void {
    this.warn(`Skipped, ${reason}`, path);
  }

  /** For a file that was searched, but perhaps not well. */
  warn(note: string, path: string): void {
    const reason = note.replace(/^\[|\.?\]$/g, "");
    const paths = this.#byReason.get(reason) ?? [];
    // A large file is searched in parts, and each may give the same note.
    if (paths.at(-1) !== path) paths.push(path);
    this.#byReason.set(reason, paths);
  }

  notes(): string[] {
    return Array.from(this.#byReason, ([reason, paths]) => {
      const more = paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : "";
      return `[${reason}: ${paths.slice(0, MAX_NAMED).join(", ")}${more}]`;
    });
  }
}

/** All that lies under `start`, in order. It follows no link to a folder, and enters a bulky one only if `wanted`. */
export async function* walk(
  files: Guarded,
  start: string,
  omissions: Omissions,
  signal: AbortSignal,
  wanted: readonly string[] = [],
): AsyncGenerator<FileEntry & { readonly path: string }> {
  const childrenOf = async (folder: string): Promise<(FileEntry & { path: string })[]> =>
    (await files.list(folder)).map((entry) => ({ ...entry, path: joinPath(folder, entry.name) })).reverse();
  const stack = await childrenOf(start);
  for (let entry = stack.pop(); entry; entry = stack.pop()) {
    signal.throwIfAborted();
    yield entry;
    const { name, path, type, link } = entry;
    if (type === "file" || link) continue;
    if (BULKY.includes(name) && !wanted.includes(name)) {
      omissions.add("unless given as the path", path);
      continue;
    }
    const children = await childrenOf(path).catch(() => omissions.add("unreadable", path));
    for (const child of children ?? []) stack.push(child);
  }
}
