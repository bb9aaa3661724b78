import { constants, existsSync, realpathSync, type Stats, statSync } from "node:fs";
import * as fs from "node:fs/promises";
import { basename, dirname, isAbsolute, join, parse, relative, resolve, sep } from "node:path";
import { AgentError, messageOf } from "../../core/values/errors.js";
import { hasErrno } from "../../runtime/errno.js";
import { newId } from "../../runtime/ids.js";
import { toBytes } from "../encoding.js";
import { byName, joinPath, normalizePath, notAFile, notAFolder, notFound, outside, rootStays } from "../path.js";
import type { FileEntry, FileInfo, Workspace } from "../workspace.js";
import { runProcess } from "./process.js";

export interface DirectoryOptions {
  /** The environment of the real shell. Default: this process's own, with any keys that it holds. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** Files in a directory on this machine, which must exist. No `..` or symbolic link leads out of it. */
export function directoryWorkspace(directory: string, { env }: DirectoryOptions = {}): Workspace {
  if (!directory || !statSync(directory, { throwIfNoEntry: false })?.isDirectory()) {
    throw new AgentError("invalid_config", `"${directory}" is not a directory. Create it, or check the path.`);
  }
  const root = realpathSync.native(directory);
  const rootSpellings = [root, resolve(directory)];

  /** A real shell shows absolute paths, so a model uses them. Others that start with `/` start at the root. */
  function fromRoot(path: string): string {
    const normal = normalizePath(path);
    if (!normal || !isAbsolute(path)) return normal;
    for (const spelling of rootSpellings) {
      const inner = within(spelling, path);
      if (inner !== undefined) return inner;
    }
    const [top = ""] = normal.split("/");
    const isOnHost = parse(path).root.length > 1 || (existsSync(`/${top}`) && !existsSync(join(root, top)));
    if (isOnHost) throw outside(path);
    return normal;
  }

  async function locate(path: string): Promise<string> {
    const real = await follow(join(root, fromRoot(path)));
    if (within(root, real) === undefined) throw outside(path);
    return real;
  }

  async function at<T>(path: string, work: (real: string) => Promise<T>): Promise<T> {
    try {
      return await work(await locate(path));
    } catch (cause) {
      if (cause instanceof AgentError) throw cause;
      if (hasErrno(cause, "ENOENT")) throw notFound(path);
      if (hasErrno(cause, "ENOTDIR", "EEXIST")) throw notAFolder(path);
      throw new AgentError("storage", `Could not use "${path}": ${messageOf(cause)}`, { cause });
    }
  }

  const stat = (path: string): Promise<FileInfo | undefined> =>
    at(path, async (real) => {
      const stats = await fs.stat(real).catch(ifMissing);
      if (stats?.isDirectory()) return { type: "directory", size: 0, modified: stats.mtimeMs };
      return stats?.isFile() ? { type: "file", size: stats.size, modified: stats.mtimeMs } : undefined;
    });

  return {
    id: `directory:${root}`,
    stat,
    read: (path) =>
      at(path, async (real) => {
        if (!(await statFile(real, path))) throw notFound(path);
        const { buffer, byteOffset, length } = await fs.readFile(real);
        return new Uint8Array(buffer, byteOffset, length);
      }),
    readRange: (path, start, end) =>
      at(path, async (real) => {
        const stats = await statFile(real, path);
        if (!stats) throw notFound(path);
        const bytes = new Uint8Array(Math.max(Math.min(end, stats.size) - start, 0));
        const file = await fs.open(real);
        const { bytesRead } = await file.read(bytes, 0, bytes.length, start).finally(() => file.close());
        return bytes.subarray(0, bytesRead);
      }),
    async write(path, data) {
      const bytes = toBytes(data);
      return at(path, async (real) => replaceFile(real, bytes, await statFile(real, path)));
    },
    list: (path) =>
      at(path, async (real) => {
        const entries: FileEntry[] = [];
        for (const entry of await fs.readdir(real, { withFileTypes: true })) {
          const { name } = entry;
          if (entry.isFile()) entries.push({ name, type: "file" });
          else if (entry.isDirectory()) entries.push({ name, type: "directory" });
          else {
            // Sockets, pipes, and links that dangle or lead outside are left out.
            const target = await stat(joinPath(fromRoot(path), name)).catch(() => undefined);
            if (target) entries.push({ name, type: target.type, link: true });
          }
        }
        return entries.sort(byName);
      }),
    mkdir: (path) => at(path, async (real) => void (await fs.mkdir(real, { recursive: true }))),
    async remove(path) {
      const inner = fromRoot(path);
      if (!inner) throw rootStays();
      // Only the parent is followed, so a link goes and its target stays.
      await at(dirname(inner), (parent) => fs.rm(join(parent, basename(inner)), { recursive: true }).catch(ifMissing));
    },
    resolve: (path) => at(path, async (real) => ({ path: fromRoot(path), target: within(root, real) as string })),
    exec: (command, options) => at(options.cwd, (cwd) => runProcess(command, { ...options, cwd }, env)),
  };
}

/** `path` as seen from `folder`, or `undefined` if it lies outside. */
function within(folder: string, path: string): string | undefined {
  const inner = relative(folder, path);
  const names = inner.split(sep);
  return names[0] === ".." || isAbsolute(inner) ? undefined : names.join("/");
}

/** Like `realpath`, but also for a path or a link's target that does not exist yet. */
async function follow(path: string, hops = 0): Promise<string> {
  const real = await fs.realpath(path).catch(ifMissing);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const parent = await follow(dirname(path), hops);
  const place = join(parent, basename(path));
  const target = await fs.readlink(place).catch(() => undefined);
  if (target === undefined) return place;
  if (hops > 40) throw new Error("its symbolic links form a loop");
  return follow(resolve(parent, target), hops + 1);
}

async function statFile(real: string, path: string): Promise<Stats | undefined> {
  const stats = await fs.stat(real).catch(ifMissing);
  if (stats?.isDirectory()) throw notAFile(path);
  // Reading a pipe would never end.
  if (stats && !stats.isFile()) throw new AgentError("invalid_input", `"${path}" is not a regular file.`);
  return stats;
}

/** Writes a copy and renames it, so that a crash or a full disk leaves the old content. */
async function replaceFile(real: string, bytes: Uint8Array, old: Stats | undefined): Promise<void> {
  if (old) await fs.access(real, constants.W_OK);
  else await fs.mkdir(dirname(real), { recursive: true });
  const copy = join(dirname(real), `.${newId()}.tmp`);
  try {
    await fs.writeFile(copy, bytes, { flag: "wx", mode: old?.mode });
    if (old) {
      await fs.chown(copy, old.uid, old.gid).catch(() => {}); // Not everyone may give a file away.
      await fs.chmod(copy, old.mode);
    }
    await fs.rename(copy, real);
  } catch (error) {
    await fs.rm(copy, { force: true });
    throw error;
  }
}

function ifMissing(error: unknown): undefined {
  if (!hasErrno(error, "ENOENT", "ENOTDIR")) throw error;
}
