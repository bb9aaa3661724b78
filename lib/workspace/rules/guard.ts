// This folder decides what the workspace's tools may touch: which paths they may read or write, and which commands they
// may run.
import { AgentError } from "../../core/values/errors.js";
import { appendTo } from "../append.js";
import type { WorkspaceToolOptions } from "../options.js";
import { joinPath, normalizePath, notFound } from "../path.js";
import { takeTurn } from "../turns.js";
import type { FileEntry, FileInfo, Workspace } from "../workspace.js";
import { pathRule } from "./paths.js";

/** As on Linux. The rules are matched against each folder of a path, so a far longer one would freeze the page. */
const MAX_PATH_LENGTH = 4096;

/** A workspace seen through the rules. Every tool reaches files this way, and the simulated shell too. */
export interface Guarded extends Omit<Workspace, "id" | "resolve" | "exec"> {
  /** The path as it is stored, from the root. Rejects if the rules deny it. By default, what is there gives its type. */
  locate(path: string, isFolder?: boolean): Promise<string>;
  /** Runs `job` once no other tool is changing these files. */
  exclusively<T>(job: () => Promise<T>): Promise<T>;
  /** Text takes the encoding of the file. Resolves to a note if that was a guess. */
  append(path: string, data: Uint8Array): Promise<string | undefined>;
  /** Rejects as `remove` would, and removes nothing. */
  checkRemove(path: string): Promise<void>;
}

export const denied = (what: string): AgentError =>
  new AgentError("invalid_input", `Permission denied: the workspace's rules do not allow ${what}.`);

export function guard(workspace: Workspace, options: WorkspaceToolOptions): Guarded {
  const rule = pathRule(workspace, options);
  rule.catch(() => {}); // A glob that does not compile fails each call instead.

  /** `é` can be one code point or two. macOS saves the second form, and models type the first. */
  async function storedSpelling(path: string): Promise<string> {
    if (path.normalize("NFC") === path.normalize("NFD") || (await workspace.stat(path))) return path;
    let found = "";
    for (const name of path.split("/")) {
      const forms = [name, name.normalize("NFC"), name.normalize("NFD")].map((form) => joinPath(found, form));
      const infos = await Promise.all(forms.map((form) => workspace.stat(form)));
      found = forms[Math.max(infos.findIndex(Boolean), 0)] as string;
    }
    return found;
  }

  async function resolve(given: string): Promise<{ path: string; target: string }> {
    if (given.length > MAX_PATH_LENGTH)
      throw new AgentError("invalid_input", `The path is too long: the limit is ${MAX_PATH_LENGTH} characters.`);
    const first = await workspace.resolve?.(given);
    const path = await storedSpelling(first?.path ?? normalizePath(given));
    return path === first?.path ? first : ((await workspace.resolve?.(path)) ?? { path, target: path });
  }

  /** A link is judged by its own name and by its target's. */
  async function check(given: string, isFolder?: boolean): Promise<string> {
    const { path, target } = await resolve(given);
    const permits = await rule;
    const passes = (asFolder: boolean): boolean =>
      permits(path, asFolder) && (target === path || permits(target, asFolder));
    if (passes(isFolder ?? false)) return path;
    if (isFolder === undefined && passes(true) && (await workspace.stat(path))?.type !== "file") return path;
    throw denied(`"${given}"`);
  }

  function need(capability: "read" | "write"): void {
    if (options[capability] === false) throw denied(capability === "read" ? "reading" : "writing");
  }

  async function checkRemove(given: string): Promise<void> {
    need("write");
    const permits = await rule;
    const visit = async (folder: string): Promise<void> => {
      for (const { name, type, link } of await workspace.list(folder)) {
        const path = joinPath(folder, name);
        if (!permits(path, type === "directory")) throw denied(`removing "${given}", which holds a protected file`);
        if (type === "directory" && !link) await visit(path);
      }
    };
    const path = await check(given, false);
    if ((await workspace.stat(path))?.type === "directory") await visit(path);
  }

  const readRange = workspace.readRange?.bind(workspace);
  return {
    locate: check,
    exclusively: (job) => takeTurn(workspace, job),
    checkRemove,
    async read(path) {
      need("read");
      return workspace.read(await check(path, false));
    },
    ...(readRange && {
      async readRange(path: string, start: number, end: number): Promise<Uint8Array> {
        need("read");
        return readRange(await check(path, false), start, end);
      },
    }),
    async write(path, data) {
      need("write");
      return workspace.write(await check(path, false), data);
    },
    async append(path, data) {
      need("write");
      return appendTo(workspace, await check(path, false), data);
    },
    stat: async (path) => workspace.stat(await check(path)),
    async list(given) {
      need("read");
      const { path, target } = await resolve(await check(given, true));
      const permits = await rule;
      const visible: FileEntry[] = [];
      for (const entry of await workspace.list(path)) {
        const isFolder = entry.type === "directory";
        const child = joinPath(path, entry.name);
        const isPlain = !entry.link && path === target;
        if (isPlain ? permits(child, isFolder) : await check(child, isFolder).catch(() => "")) visible.push(entry);
      }
      return visible;
    },
    async mkdir(path) {
      need("write");
      return workspace.mkdir(await check(path, true));
    },
    async remove(path) {
      await checkRemove(path);
      return workspace.remove(await check(path, false));
    },
  };
}

/** What is at `path`, which must exist, with the path as it is stored. */
export async function inspect(files: Guarded, given: string): Promise<FileInfo & { readonly path: string }> {
  const path = await files.locate(given);
  const info = await files.stat(path);
  if (!info) throw notFound(given);
  return { ...info, path };
}
