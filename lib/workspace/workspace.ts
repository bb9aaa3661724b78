export interface FileInfo {
  readonly type: "file" | "directory";
  /** In bytes. 0 for a folder. */
  readonly size: number;
  /** In milliseconds since 1970, where the backend knows it. */
  readonly modified?: number;
}

export interface FileEntry {
  readonly name: string;
  readonly type: "file" | "directory";
  /** Set on a symbolic link, whose `type` is that of its target. Code that recurses should not follow one. */
  readonly link?: true;
}

export interface ExecOptions {
  /** The folder to start in. */
  readonly cwd: string;
  /** Ends the command and all that it started. `exec` then resolves with the output so far. */
  readonly signal: AbortSignal;
  /** How much of each stream is worth keeping. */
  readonly maxBytes: number;
}

export interface ExecResult {
  readonly stdout: string;
  readonly stderr: string;
  readonly exitCode: number;
}

/**
 * A tree of files. Paths use `/` and start at the root, which is `""`, `"."` or `"/"`. Methods reject with an
 * `AgentError`: `not_found`, `invalid_input` for a path that leaves the root or is of the wrong type, or `storage`.
 */
export interface Workspace {
  read(path: string): Promise<Uint8Array>;
  /** Replaces the whole file or none of it, and makes its parent folders. A string is stored as UTF-8. */
  write(path: string, data: string | Uint8Array): Promise<void>;
  /** Resolves to `undefined` if nothing is there. */
  stat(path: string): Promise<FileInfo | undefined>;
  /** What a folder holds directly, sorted by name. */
  list(path: string): Promise<FileEntry[]>;
  /** Makes a folder and its parents, unless they exist. */
  mkdir(path: string): Promise<void>;
  /** Removes a file, or a folder with all that it holds, if it exists. The root cannot be removed. */
  remove(path: string): Promise<void>;
  /** The bytes from `start` up to `end`, or as many as there are. Without it, a large file is read whole. */
  readRange?(path: string, start: number, end: number): Promise<Uint8Array>;
  /** Names the storage, if other objects or tabs reach it too. Changes by tools take turns under this name. */
  readonly id?: string;
  /** Needed where there are links: `path` as spelled from the root, and the `target` that it leads to. */
  resolve?(path: string): Promise<{ readonly path: string; readonly target: string }>;
  /** A real shell. Without one, the `bash` tool simulates it. */
  exec?(command: string, options: ExecOptions): Promise<ExecResult>;
}
