// From a table's name to its file, under the path rules.
import { AgentError } from "../core/values/errors.js";
import { sleep } from "../runtime/time.js";
import { joinPath } from "../workspace/path.js";
import { type Guarded, inspect } from "../workspace/rules/guard.js";
import { formatSize } from "../workspace/tools/common.js";
import type { Answer, Ask, Source } from "./protocol.js";

const MAX_BYTES = 256 * 1024 * 1024;
const PIECE_BYTES = 2 * 1024 * 1024;
/** Two writes this close together can get the same time, so a file is not read until it is this old. */
const CLOCK_TICK_MS = 20;
const MAX_LISTED = 40;
const MAX_FOLDERS = 200;

/** Answers the worker during one query. Pieces are of the file that it found last. */
export function fileServer(files: Guarded): (ask: Ask) => Promise<Answer> {
  let source: Source;
  let bytes: Uint8Array | undefined;
  return async (ask) => {
    if (ask.type === "find") {
      bytes = undefined;
      source = await find(files, ask.name);
      return source;
    }
    const { path, size, version } = source;
    const end = ask.start + PIECE_BYTES;
    if (files.readRange && version && size > PIECE_BYTES) {
      const piece = await files.readRange(path, ask.start, end);
      // Pieces of two versions would make a table that never was.
      if ((await find(files, path)).version === version) return piece;
      throw new AgentError("storage", `"${path}" changed while it was read. Try again.`);
    }
    bytes ??= await files.read(path);
    // A view would be sent with the whole of its buffer.
    return new Uint8Array(bytes.subarray(ask.start, end));
  };
}

async function find(files: Guarded, name: string): Promise<Source> {
  const [, file = name, part] = (await files.stat(name)) ? [] : (/^(.+?\.\w+)#(.+)$/s.exec(name) ?? []);
  if ((await files.stat(file))?.type !== "file") {
    const tables = await tablesIn(files);
    const known = tables.length ? `The tables are: ${tables.join(", ")}.` : "The workspace has no table files.";
    throw new AgentError("not_found", `There is no table "${name}". A table is a file's path in quotes. ${known}`);
  }
  const { path, size, modified } = await inspect(files, file);
  if (size > MAX_BYTES) {
    const sizes = `${formatSize(size)}, and the limit is ${formatSize(MAX_BYTES)}`;
    throw new AgentError("invalid_input", `"${path}" is too large: ${sizes}.`);
  }
  if (modified === undefined) return { path, part, size };
  if (Math.abs(Date.now() - modified) < CLOCK_TICK_MS) await sleep(CLOCK_TICK_MS);
  return { path, part, size, version: `${size} ${modified}` };
}

/** The nearest to the root first. */
async function tablesIn(files: Guarded): Promise<string[]> {
  const folders = [""];
  const found: string[] = [];
  for (const folder of folders) {
    for (const { name, type, link } of await files.list(folder).catch(() => [])) {
      const path = joinPath(folder, name);
      if (type === "file" && /\.(csv|tsv|xlsx|json|jsonl|ndjson)$/i.test(name)) found.push(`"${path}"`);
      const isWorthALook = type === "directory" && !link && !/^(\.|node_modules$)/.test(name);
      if (isWorthALook && folders.length < MAX_FOLDERS) folders.push(path);
    }
    if (found.length > MAX_LISTED) return [...found.slice(0, MAX_LISTED), "and more"];
  }
  return found;
}
