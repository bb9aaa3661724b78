// This folder has the places where a browser can keep a workspace's files: behind
// directory handles, as here, or in memory.
// The origin's private file system and a picked folder are each a directory handle.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { toBytes } from "../encoding.js";
import { byName, normalizePath, notAFile, notAFolder, notFound, rootStays, splitPath } from "../path.js";
import type { FileEntry, Workspace } from "../workspace.js";

type Folder = FileSystemDirectoryHandle;

/** `FileSystemDirectoryHandle`, named so that a program for Node compiles without the DOM's types. */
type DirectoryHandle = typeof globalThis extends { FileSystemDirectoryHandle: { prototype: infer Handle } }
  ? Handle
  : never;

/** Files in the folder `name` of the origin's private file system. They outlast the page, and its tabs share them. */
export function opfsWorkspace(name = "workspace"): Workspace {
  const names = splitPath(name);
  return handleWorkspace(`opfs:${normalizePath(name)}`, async () => {
    if (!globalThis.navigator?.storage?.getDirectory) {
      const cause = globalThis.isSecureContext
        ? "This browser has no OPFS, or has it turned off"
        : "OPFS needs a browser page on https or localhost";
      throw new AgentError("unsupported", `${cause}. Use memoryWorkspace here.`);
    }
    return descend(await navigator.storage.getDirectory(), names, true);
  });
}

/** Files in a folder that the user picked with `showDirectoryPicker({ mode: "readwrite" })`. */
export function folderWorkspace(handle: DirectoryHandle): Workspace {
  if (handle?.kind !== "directory") {
    throw new AgentError("invalid_config", "folderWorkspace takes a handle from `await showDirectoryPicker()`.");
  }
  return handleWorkspace(`folder:${handle.name}`, async () => handle);
}

function handleWorkspace(id: string, openRoot: () => Promise<Folder>): Workspace {
  let root: Folder | undefined;

  async function at<T>(path: string, work: (root: Folder, names: string[]) => Promise<T>): Promise<T> {
    const names = splitPath(path);
    for (let attempt = 1; ; attempt++) {
      try {
        root ??= await openRoot();
        return await work(root, names);
      } catch (error) {
        // A `File` is a snapshot, which goes stale if the file is replaced before it has been read.
        if (attempt === 5 || !isNamed(error, "NotReadableError")) throw explain(error, path);
      }
    }
  }

  const read = (path: string, start?: number, end?: number): Promise<Uint8Array> =>
    at(path, async (root, names) => {
      const handle = await find(root, names);
      if (!handle) throw notFound(path);
      if (handle.kind === "directory") throw notAFile(path);
      const file = await handle.getFile();
      return new Uint8Array(await (start === undefined ? file : file.slice(start, end)).arrayBuffer());
    });

  return {
    id,
    read: (path) => read(path),
    readRange: read,
    async write(path, data) {
      const bytes = toBytes(data);
      return at(path, async (root, names) => {
        const existing = await find(root, names);
        if (existing?.kind === "directory") throw notAFile(path);
        if (existing) return replaceContent(existing, bytes);
        const folder = await descend(root, names.slice(0, -1), true);
        const created = await folder.getFileHandle(names.at(-1) as string, { create: true });
        await replaceContent(created, bytes).catch(async (error: unknown) => {
          await folder.removeEntry(created.name).catch(() => {});
          throw error;
        });
      });
    },
    stat: (path) =>
      at(path, async (root, names) => {
        const handle = await find(root, names);
        if (handle?.kind !== "file") return handle && { type: "directory", size: 0 };
        const { size, lastModified } = await handle.getFile();
        return { type: "file", size, modified: lastModified };
      }),
    list: (path) =>
      at(path, async (root, names) => {
        const folder = await find(root, names);
        if (!folder) throw notFound(path);
        if (folder.kind === "file") throw notAFolder(path);
        const entries: FileEntry[] = [];
        // Chromium keeps a write in progress beside its file.
        for await (const { name, kind } of folder.values())
          if (!name.endsWith(".crswap")) entries.push({ name, type: kind });
        return entries.sort(byName);
      }),
    mkdir: (path) => at(path, async (root, names) => void (await descend(root, names, true))),
    remove: (path) =>
      at(path, async (root, names) => {
        const name = names.at(-1);
        if (name === undefined) throw rootStays();
        const parent = await find(root, names.slice(0, -1));
        if (parent?.kind === "directory") await parent.removeEntry(name, { recursive: true }).catch(ifMissing);
      }),
  };
}

async function descend(root: Folder, names: readonly string[], create: boolean): Promise<Folder> {
  let folder = root;
  for (const name of names) folder = await folder.getDirectoryHandle(name, { create });
  return folder;
}

async function find(root: Folder, names: readonly string[]): Promise<Folder | FileSystemFileHandle | undefined> {
  const name = names.at(-1);
  if (name === undefined) return root;
  const parent = await descend(root, names.slice(0, -1), false).catch(ifMissing);
  return parent
    ?.getFileHandle(name)
    .catch((error: unknown) =>
      isNamed(error, "TypeMismatchError") ? parent.getDirectoryHandle(name) : ifMissing(error),
    );
}

/** The browser writes to a copy, and swaps it in on `close`. */
async function replaceContent(file: FileSystemFileHandle, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
  const stream = await file.createWritable();
  await stream.write(bytes);
  await stream.close();
}

const isNamed = (error: unknown, ...names: string[]): boolean => names.includes((error as Error)?.name);

function ifMissing(error: unknown): undefined {
  if (!isNamed(error, "NotFoundError", "TypeMismatchError")) throw error;
}

function explain(cause: unknown, path: string): AgentError {
  if (cause instanceof AgentError) return cause;
  if (isNamed(cause, "NotFoundError")) return notFound(path);
  if (isNamed(cause, "TypeMismatchError")) return notAFolder(path);
  const advice = isNamed(cause, "QuotaExceededError")
    ? "The storage is full. Remove some files."
    : isNamed(cause, "NotAllowedError", "SecurityError")
      ? "Permission is missing. For a picked folder, pick it again and allow editing."
      : messageOf(cause);
  return new AgentError("storage", `The browser could not use "${path}". ${advice}`, { cause });
}
