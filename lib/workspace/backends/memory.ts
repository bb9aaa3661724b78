import { toBytes } from "../encoding.js";
import { byName, notAFile, notAFolder, notFound, rootStays, splitPath } from "../path.js";
import type { FileEntry, Workspace } from "../workspace.js";

type Folder = Map<string, Node>;
type Node = Folder | { readonly bytes: Uint8Array; readonly modified: number };

/** Files that last as long as the object does. `files` maps paths to their first content. */
export function memoryWorkspace(files: Readonly<Record<string, string | Uint8Array>> = {}): Workspace {
  const root: Folder = new Map();

  function find(names: readonly string[]): Node | undefined {
    let node: Node | undefined = root;
    for (const name of names) node = node instanceof Map ? node.get(name) : undefined;
    return node;
  }

  function makeFolder(names: readonly string[], path: string): Folder {
    let folder = root;
    for (const name of names) {
      const child = folder.get(name) ?? new Map();
      if (!(child instanceof Map)) throw notAFolder(path);
      folder.set(name, child);
      folder = child;
    }
    return folder;
  }

  function write(path: string, data: string | Uint8Array): void {
    const names = splitPath(path);
    const bytes = toBytes(data);
    if (find(names) instanceof Map) throw notAFile(path);
    makeFolder(names.slice(0, -1), path).set(names.at(-1) as string, { bytes, modified: Date.now() });
  }

  for (const [path, data] of Object.entries(files)) write(path, data);

  async function read(path: string, start?: number, end?: number): Promise<Uint8Array> {
    const node = find(splitPath(path));
    if (!node) throw notFound(path);
    if (node instanceof Map) throw notAFile(path);
    return node.bytes.slice(start, end);
  }

  return {
    read: (path) => read(path),
    readRange: read,
    write: async (path, data) => write(path, data),
    async stat(path) {
      const node = find(splitPath(path));
      if (node instanceof Map) return { type: "directory", size: 0 };
      return node && { type: "file", size: node.bytes.length, modified: node.modified };
    },
    async list(path) {
      const node = find(splitPath(path));
      if (!node) throw notFound(path);
      if (!(node instanceof Map)) throw notAFolder(path);
      const toEntry = ([name, child]: [string, Node]): FileEntry => ({
        name,
        type: child instanceof Map ? "directory" : "file",
      });
      return Array.from(node, toEntry).sort(byName);
    },
    mkdir: async (path) => void makeFolder(splitPath(path), path),
    async remove(path) {
      const names = splitPath(path);
      const name = names.pop();
      if (name === undefined) throw rootStays();
      const parent = find(names);
      if (parent instanceof Map) parent.delete(name);
    },
  };
}
