// This folder reads Markdown files with front matter, from a workspace or a URL.
// Skills and templates are both kept so.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { lazy } from "../../core/values/lazy.js";
import { spawn } from "../../runtime/tasks.js";
import { joinPath, normalizePath } from "../../workspace/path.js";
import type { FileEntry, Workspace } from "../../workspace/workspace.js";
import { type Markdown, parseMarkdown } from "./front-matter.js";

const loadEncodings = lazy(() => import("../../workspace/encoding.js"));

/** A file that could not be used. */
export interface FileProblem {
  /** Its path or URL. */
  readonly file: string;
  /** Names the file too. */
  readonly message: string;
}

/** Where Markdown files come from. */
export interface FolderOptions {
  readonly workspace?: Pick<Workspace, "read" | "stat" | "list">;
  /** The folder in `workspace`. A missing one counts as empty. Default: `skills` or `templates`. */
  readonly folder?: string;
  /** Hears of each file that cannot be used. The others load all the same. Default: `console.warn`. */
  readonly onProblem?: (problem: FileProblem) => unknown;
}

export interface Source {
  readonly file: string;
  /** What the file's place says that it is called. */
  readonly name: string;
  /** Resolves to `undefined` if there turns out to be no such file. */
  read(): Promise<Uint8Array | undefined>;
}

export const MAX_FILE_BYTES = 4 * 1024 * 1024;

export const tooLarge = (): Error => new Error("It is over 4 MB, which is too much for a prompt.");

/** Resolves to `undefined` unless a file is there. */
export async function readFile(
  workspace: Pick<Workspace, "read" | "stat">,
  path: string,
): Promise<Uint8Array | undefined> {
  const info = await workspace.stat(path);
  if (info?.type !== "file") return undefined;
  if (info.size > MAX_FILE_BYTES) throw tooLarge();
  return workspace.read(path);
}

/** If the encoding is a guess, the body ends with a note that says so. */
export async function toMarkdown(bytes: Uint8Array): Promise<Markdown> {
  // Nearly every file is sound UTF-8, and needs no detector.
  const plain = new TextDecoder().decode(bytes);
  if (!/[\0\ufffd]/.test(plain)) return parseMarkdown(plain.replace(/\r\n?/g, "\n"));
  const { decodeFile, decodingNote, toLf, wellFormed } = await loadEncodings();
  const file = decodeFile(bytes);
  if (!file) throw new Error("It is not a text file.");
  const markdown = await parseMarkdown(toLf(wellFormed(file.text)));
  const note = decodingNote(file);
  return note ? { ...markdown, body: `${markdown.body}\n\n${note}` } : markdown;
}

/** Each `name.md` in the folder, and each `name/${inner}` if `inner` is given. */
export async function sourcesIn(options: FolderOptions, fallback: string, inner?: string): Promise<Source[]> {
  const { workspace } = options;
  if (!workspace) {
    if (options.folder === undefined) return [];
    throw new AgentError("invalid_config", `The folder "${options.folder}" needs a workspace to be read from.`);
  }
  if (typeof workspace.list !== "function") {
    throw new AgentError("invalid_config", `The ${fallback} need a workspace. If it is a promise, await it first.`);
  }
  const folder = normalizePath(options.folder ?? fallback);
  const entries: FileEntry[] = (await workspace.stat(folder)) ? await workspace.list(folder) : [];
  const source = (name: string, file: string): Source => ({ name, file, read: () => readFile(workspace, file) });
  return entries.flatMap(({ name, type }) => {
    const path = joinPath(folder, name);
    if (/^\.|^readme\.md$/i.test(name)) return [];
    if (type === "directory") return inner ? source(name, joinPath(path, inner)) : [];
    return /\.md$/i.test(name) ? source(name.slice(0, -3), path) : [];
  });
}

/** Reads the files together, and hands them to `take` in order. What a file or `take` throws is reported. */
export async function takeEach(
  sources: readonly Source[],
  { onProblem = ({ message }) => console.warn(message) }: FolderOptions,
  take: (markdown: Markdown, source: Source) => void,
): Promise<FileProblem[]> {
  const problems: FileProblem[] = [];
  // In batches, so that a big folder does not run out of file handles.
  for (let start = 0; start < sources.length; start += 32) {
    const batch = sources.slice(start, start + 32).map((source) => ({ source, read: source.read() }));
    await Promise.allSettled(batch.map(({ read }) => read));
    for (const { source, read } of batch) {
      try {
        const bytes = await read;
        if (bytes) take(await toMarkdown(bytes), source);
      } catch (error) {
        const problem = { file: source.file, message: `Cannot use ${source.file}. ${messageOf(error)}` };
        problems.push(problem);
        spawn(() => onProblem(problem));
      }
    }
  }
  return problems;
}
