import type { BufferEncoding, FileContent, FsStat, IFileSystem, InMemoryFs } from "just-bash/browser";
import { newId } from "../../runtime/ids.js";
import { encodeFile, encodingName, type TextFile, type TextFormat } from "../encoding.js";
import { fromByteString, toByteString } from "./byte-string.js";
import type { ShellFiles } from "./protocol.js";
import type { Transcoder } from "./transcoder.js";

type ByteString = Awaited<ReturnType<InMemoryFs["readFileBytes"]>>;
type Encoding = BufferEncoding | { readonly encoding?: BufferEncoding | null } | undefined;

const DEVICE = /^\/dev\/(?:null|zero|stdin|stdout|stderr)$/;

const fail = (problem: string, path: string): never => {
  throw new Error(`${problem}, '${path}'`);
};
const missing = (path: string): never => fail("ENOENT: no such file or directory", path);
const noLinks = async (path: string): Promise<never> => fail("EPERM: the workspace has no links", path);

const kindOf = (type: string): Pick<FsStat, "isFile" | "isDirectory" | "isSymbolicLink"> => ({
  isFile: type === "file",
  isDirectory: type === "directory",
  isSymbolicLink: false,
});

/** Paths that fold to the same text are one file on a disk that ignores case. */
const fold = (path: string): string => path.normalize().toLowerCase();

const nameOf = (options: Encoding): string => (typeof options === "string" ? options : options?.encoding) ?? "utf8";
const isText = (options: Encoding): boolean => /^utf-?8$/.test(nameOf(options));

/**
 * The workspace as just-bash's `/`, so that a path means the same to the shell as to the other tools. The devices and
 * the `commands` in `/usr/bin` are there when named, and appear in no listing. `scratch` converts between encodings.
 * A refusal is added to `failures`, since a command may report it as a missing file.
 */
export function shellFileSystem(
  files: ShellFiles,
  commands: readonly string[],
  scratch: InMemoryFs,
  failures: Set<string>,
  transcoder: Transcoder,
): IFileSystem {
  const programs = new Set(commands.map((name) => `/usr/bin/${name}`));
  /** Of the files that were read as text, so that `sed -i` writes each back in its own encoding. */
  const formats = new Map<string, TextFormat>();
  /** The files whose reading as text turned some of their bytes into U+FFFD. */
  const garbled = new Set<string>();
  const absolute = (path: string): string => scratch.resolvePath("/", path);
  const isVirtual = (path: string): boolean => DEVICE.test(absolute(path)) || programs.has(absolute(path));

  async function convert<T>(content: FileContent, from: Encoding, read: (path: string) => Promise<T>): Promise<T> {
    const path = `/${newId()}`;
    await scratch.writeFile(path, content, from as BufferEncoding);
    return read(path).finally(() => scratch.rm(path));
  }

  const read = async (path: string): Promise<Uint8Array> =>
    isVirtual(path) ? new Uint8Array() : files.read(absolute(path));

  function decode(path: string, bytes: Uint8Array): TextFile | undefined {
    const file = transcoder.decode(path, bytes);
    if (file) {
      const { text: _, ...format } = file;
      formats.set(path, format);
    } else garbled.add(path);
    return file;
  }

  async function readFile(path: string, encoding?: Encoding): Promise<string> {
    const bytes = await read(path);
    const file = isText(encoding) && decode(absolute(path), bytes);
    if (!file) return convert(bytes, undefined, (copy) => scratch.readFile(copy, encoding));
    transcoder.inputs.push({ content: file.text, kind: "plain" });
    return file.text;
  }

  async function readFileBytes(path: string): Promise<ByteString> {
    const bytes = await read(path);
    if (transcoder.isRaw) return toByteString(bytes) as unknown as ByteString;
    const file = decode(absolute(path), bytes);
    if (file?.hasStrayBytes) garbled.add(absolute(path));
    return transcoder.enter(bytes, file) as unknown as ByteString;
  }

  function refuse(reason: string): never {
    failures.add(reason);
    throw new Error(reason);
  }

  /** `text` in the format that its file had, or else in UTF-8. */
  function reencode(path: string, text: string, format: TextFormat): Uint8Array | undefined {
    const bytes = encodeFile(text, format);
    if (bytes) return bytes;
    const name = encodingName(format);
    if (format.isDoubtful) refuse(`"${path}" seems to be in ${name}, and cannot be saved in it with this change.`);
    transcoder.notes.add(`${path.slice(1)}: [It becomes UTF-8, because ${name} cannot hold the new text.]`);
    return undefined;
  }

  async function bytesOf(content: FileContent, encoding: Encoding): Promise<Uint8Array> {
    if (typeof content !== "string") return content;
    if (nameOf(encoding) === "binary") return transcoder.originalOf(content) ?? fromByteString(content);
    return convert(content, encoding, (copy) => scratch.readFileBuffer(copy));
  }

  const store =
    (method: "write" | "append") =>
    async (given: string, content: FileContent, encoding?: Encoding): Promise<void> => {
      const path = absolute(given);
      if (DEVICE.test(path)) return;
      if (garbled.has(path) && typeof content === "string" && content.includes("\ufffd")) {
        const kind = formats.has(path) ? "has bytes that are not UTF-8" : "is a binary file";
        refuse(`"${path}" ${kind}, and changing it as text would damage it.`);
      }
      const format = method === "write" && isText(encoding) && formats.get(path);
      formats.delete(path);
      const kept = format && content && typeof content === "string" && reencode(path, content, format);
      const note = await files[method](path, kept || (await bytesOf(content, encoding)));
      if (note) transcoder.notes.add(`${path.slice(1)}: ${note}`);
    };

  async function stat(path: string): Promise<FsStat> {
    const info = isVirtual(path) ? { type: "file", size: 0, modified: 0 } : await files.stat(absolute(path));
    const { type, size: stored, modified = 0 } = info ?? missing(path);
    const size = transcoder.overstatesSizes ? stored * 3 : stored;
    // There are no modes to store, so every script can be run. `cp` and `mv` replace no file without an identity.
    return { ...kindOf(type), mode: 0o755, size, mtime: new Date(modified), identity: absolute(path) };
  }

  const exists = (path: string): Promise<boolean> =>
    stat(path).then(
      () => true,
      () => false,
    );

  async function copy(from: string, to: string, recursive = false): Promise<void> {
    if ((await stat(from)).isFile) return store("write")(to, await read(from));
    if (!recursive) fail("EISDIR: is a directory", from);
    if (from === "/" || fold(to).startsWith(`${fold(from)}/`)) fail("EINVAL: cannot copy a directory into itself", to);
    await files.mkdir(to);
    for (const { name } of await files.list(from)) await copy(`${from}/${name}`, `${to}/${name}`, true);
  }

  async function move(from: string, to: string): Promise<void> {
    if (from === to) return;
    await files.checkRemove(from);
    // Removing the old name might remove the new.
    const isRespelling = fold(from) === fold(to);
    if (!isRespelling && (await files.stat(to))?.type === "directory" && (await files.list(to)).length)
      fail("ENOTEMPTY: directory not empty", to);
    const via = isRespelling ? `${from}.${newId()}` : to;
    await copy(from, via, true);
    await files.remove(from);
    if (isRespelling) await move(via, to);
  }

  return {
    readFile,
    readFileBytes,
    readFileBuffer: read,
    writeFile: store("write"),
    appendFile: store("append"),
    exists,
    stat,
    lstat: stat,
    async mkdir(path, { recursive } = {}) {
      if (!recursive && (await exists(path))) fail("EEXIST: file already exists", path);
      if (!recursive) await stat(`${path}/..`);
      await files.mkdir(absolute(path));
    },
    async createExclusive(path, { directory }) {
      if (await exists(path)) fail("EEXIST: file already exists", path);
      await (directory ? files.mkdir(absolute(path)) : files.write(absolute(path), new Uint8Array()));
    },
    readdir: async (path) => (await files.list(absolute(path))).map(({ name }) => name),
    readdirWithFileTypes: async (path) =>
      (await files.list(absolute(path))).map(({ name, type }) => ({ name, ...kindOf(type) })),
    async rm(given, { recursive, force } = {}) {
      const path = absolute(given);
      const info = await files.stat(path);
      if (!info && !force) missing(path);
      if (info?.type === "directory" && !recursive && (await files.list(path)).length)
        fail("ENOTEMPTY: directory not empty", path);
      await files.remove(path);
    },
    cp: (from, to, options) => copy(absolute(from), absolute(to), options?.recursive),
    mv: (from, to) => move(absolute(from), absolute(to)),
    resolvePath: (base, path) => scratch.resolvePath(base, path),
    realpath: (path) => stat(path).then(() => absolute(path)),
    getAllPaths: () => [],
    chmod: async (path) => void (await stat(path)),
    utimes: async (path) => void (await stat(path)),
    symlink: (_target, path) => noLinks(path),
    link: (_target, path) => noLinks(path),
    readlink: async (path) => fail("EINVAL: not a link", path),
  };
}
