// What `grep` searches for each file: a text file's bytes, or a document's text.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { awakeTime } from "../../runtime/clock.js";
import { notText } from "../encoding.js";
import type { Guarded } from "../rules/guard.js";
import { MAX_FILE_BYTES } from "../tools/common.js";
import { lineBatches } from "../tools/line-batches.js";
import type { Item } from "../tools/match.worker.js";
import type { Omissions } from "../tools/walk.js";
import type { Parse } from "./cache.js";
import { markAt } from "./excerpt.js";
import { loadUnlessText } from "./files.js";
import { documentKind } from "./kind.js";
import type { Mark } from "./protocol.js";

/** With the longest that one more document may take, this stays within the tool's own time limit. */
const PARSING_MS = 45_000;
const NOTHING = { text: "" };

/** A large text file comes in parts, each of whole lines. */
export type Searched = Item | AsyncIterable<Uint8Array>;

interface SearchedFiles {
  /** Never rejects for a fault of the file's. It notes the file as skipped. */
  load(path: string): Promise<Searched>;
  /** Such as "[Page 3] ", or nothing. */
  cite(path: string, line: number): string;
}

export function searchedFiles(files: Guarded, parse: Parse, omissions: Omissions, signal: AbortSignal): SearchedFiles {
  const marksOf = new Map<string, readonly Mark[]>();
  const deadline = awakeTime() + PARSING_MS;
  let queue: Promise<unknown> = Promise.resolve();

  /** One at a time, since each takes a worker and much memory. */
  function inTurn(job: () => Promise<Searched>): Promise<Searched> {
    const result = queue.then(job);
    queue = result.catch(() => {});
    return result;
  }

  function skip(reason: string, path: string): Item {
    omissions.add(reason, path);
    return NOTHING;
  }

  async function textOf(path: string, bytes: Uint8Array): Promise<Item> {
    if (awakeTime() > deadline) return skip("out of time, so search again", path);
    const { text, marks, isPartial } = await parse(bytes, { name: path, signal });
    marksOf.set(path, marks);
    const scanned = marks.flatMap(({ isScanned }, at) => (isScanned ? at + 1 : []));
    if (scanned.length && scanned.length === marks.length) return skip("scanned, with no text", path);
    const pages = scanned.slice(0, 20).join(", ") + (scanned.length > 20 ? ", …" : "");
    if (scanned.length) omissions.add("pages with no text, which may be scanned", `${path} (${pages})`);
    if (isPartial) omissions.warn("Searched only in part, as read explains", path);
    return { text };
  }

  async function* partsOf(path: string): AsyncGenerator<Uint8Array> {
    let isStarted = false;
    const stop = (why: string): void =>
      isStarted ? omissions.warn(`Searched only in part (${why})`, path) : omissions.add(why, path);
    try {
      for await (const part of lineBatches(files, path)) {
        if (awakeTime() > deadline) return stop("out of time");
        yield part;
        isStarted = true;
      }
    } catch (error) {
      signal.throwIfAborted();
      const isBinary = messageOf(error) === notText(path).message;
      stop(isBinary ? "binary" : error instanceof RangeError ? error.message : "unreadable");
    }
  }

  async function load(path: string): Promise<Searched> {
    const size = (await files.stat(path))?.size ?? 0;
    if (size > MAX_FILE_BYTES)
      return inTurn(async () => {
        const bytes = await loadUnlessText(files, path, size);
        if (!bytes) return partsOf(path);
        return documentKind(bytes, path) ? textOf(path, bytes) : skip("binary", path);
      });
    const bytes = await files.read(path);
    return documentKind(bytes, path) ? inTurn(() => textOf(path, bytes)) : bytes;
  }

  return {
    load: (path) =>
      load(path).catch((error: unknown) => {
        signal.throwIfAborted();
        const isExplained = error instanceof AgentError && error.message.startsWith(`Cannot read "${path}". `);
        return skip(isExplained ? `unreadable (${messageOf(error.cause)})` : "unreadable", path);
      }),
    cite(path, line) {
      const mark = markAt(marksOf.get(path) ?? [], line);
      return mark && mark.line < line ? `[${mark.label}] ` : "";
    },
  };
}
