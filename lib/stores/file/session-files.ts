// A session is two files. The log, `NAME.jsonl`, has an entry a line. The head, `NAME.json`, says how much of the log
// counts. An append writes the log and then replaces the head, so what a crash leaves past that mark never happened.
import { isUtf8 } from "node:buffer";
import { type FileHandle, readFile, rm, stat, truncate } from "node:fs/promises";
import { dirname } from "node:path";
import type { Entry, SessionInfo } from "../../core/log/entry.js";
import { conflict, damaged } from "../../core/log/store.js";
import { AgentError } from "../../core/values/errors.js";
import { isObject, parseJson } from "../../core/values/json.js";
import { readRange, replaceFile, syncFolder, unlessMissing, withFile } from "./disk.js";

interface Head {
  /** In entries. */
  readonly length: number;
  readonly bytes: number;
  readonly info?: SessionInfo;
}

/** Stands in while a log is made or deleted, so that a log with no head is always a sign of damage. */
const EMPTY: Head = { length: 0, bytes: 0 };
const NEWLINE = 10;

/** Reading needs no lock. Writers must take turns. */
export class SessionFiles {
  readonly #id: string;
  readonly #headPath: string;
  readonly #logPath: string;

  constructor(id: string, path: string) {
    this.#id = id;
    this.#headPath = `${path}.json`;
    this.#logPath = `${path}.jsonl`;
  }

  async append(entries: readonly Entry[], expectedLength: number, info: SessionInfo): Promise<void> {
    const text = entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
    const { length, bytes } = await this.#head();
    if (length !== expectedLength) throw conflict(this.#id);
    if (!length) await replaceFile(this.#headPath, JSON.stringify(EMPTY));
    else await this.#checkLog(bytes);
    await unlessMissing(truncate(this.#logPath, bytes));
    await withFile(this.#logPath, "a", async (log) => {
      await log.writeFile(text);
      await log.datasync();
    });
    const head: Head = { length: length + entries.length, bytes: bytes + Buffer.byteLength(text), info };
    await replaceFile(this.#headPath, JSON.stringify(head));
  }

  async read(from: number): Promise<Entry[]> {
    const { length, bytes } = await this.#head();
    if (from >= length) return [];
    await this.#checkLog(bytes);
    const count = from ? length - from : Number.POSITIVE_INFINITY; // A whole read also finds lines too many.
    const lines = await unlessMissing(withFile(this.#logPath, "r", (log) => lastLines(log, bytes, count)));
    if (lines?.length !== length - from) throw this.#damagedFile(this.#logPath);
    return lines.map((line, index) => {
      const entry = isUtf8(line) && parseJson(line.toString());
      if (!isObject(entry)) throw damaged(this.#id, from + index);
      return entry as Entry;
    });
  }

  async remove(): Promise<void> {
    await replaceFile(this.#headPath, JSON.stringify(EMPTY));
    await rm(this.#logPath, { force: true });
    await rm(this.#headPath);
    await syncFolder(dirname(this.#headPath));
  }

  async #head(): Promise<Head> {
    const text = await unlessMissing(readFile(this.#headPath, "utf8"));
    if (text === undefined && !(await unlessMissing(stat(this.#logPath)))) return EMPTY;
    const head = parseHead(text ?? "");
    if (!head) throw this.#damagedFile(this.#headPath);
    return head;
  }

  /** Throws unless a line ends where the head says that the log does. */
  async #checkLog(end: number): Promise<void> {
    const last = await unlessMissing(withFile(this.#logPath, "r", (log) => readRange(log, end - 1, end)));
    if (last?.[0] !== NEWLINE) throw this.#damagedFile(this.#logPath);
  }

  #damagedFile(path: string): AgentError {
    return new AgentError("damaged", `Session "${this.#id}" is damaged: restore ${path}. It was left as it is.`);
  }
}

export function parseHead(text: string): Head | undefined {
  const head = parseJson(text);
  if (!isObject(head) || !isCount(head.length) || !isCount(head.bytes)) return undefined;
  // An entry takes at least a byte, and no entries take none.
  return head.bytes >= head.length && !head.bytes === !head.length ? (head as unknown as Head) : undefined;
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

/** Up to `count` lines before `end`. It reads back from there, so earlier lines cost nothing. */
async function lastLines(log: FileHandle, end: number, count: number): Promise<Buffer[]> {
  for (let span = count * 1024; ; span *= 4) {
    const start = Math.max(end - span, 0);
    const bytes = await readRange(log, start, end);
    const lines: Buffer[] = [];
    for (let at = 0, stop = bytes.indexOf(NEWLINE); stop >= 0; at = stop + 1, stop = bytes.indexOf(NEWLINE, at)) {
      lines.push(bytes.subarray(at, stop));
    }
    // Unless this is the start of the file, the first line may be only part of one.
    if (!start || lines.length > count) return lines.slice(-count);
  }
}
