import { createHash } from "node:crypto";
import { mkdir, readdir, readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { SessionInfo } from "../../core/log/entry.js";
import type { Notice, Store } from "../../core/log/store.js";
import { AgentError, hasCode, messageOf } from "../../core/values/errors.js";
import { localChannel } from "../../runtime/channel.js";
import { hasErrno } from "../../runtime/errno.js";
import { syncFolder, unlessMissing } from "./disk.js";
import { isLocked, takeLock } from "./lock.js";
import { parseHead, SessionFiles } from "./session-files.js";

const HEAD_NAME = /^[a-z0-9_]*-[0-9a-f]{32}\.json$/;
const WRITE_PATIENCE_MS = 30_000;
const HEADS_AT_ONCE = 32;

/** Keeps sessions in a folder on a local disk, which the machine's processes may share. It is made on first write. */
export function fileStore(dir: string | URL): Store {
  if (!(dir instanceof URL) && (typeof dir !== "string" || !dir)) {
    throw new AgentError("invalid_config", 'fileStore needs a folder, such as fileStore("./sessions").');
  }
  const root = resolve(dir instanceof URL ? fileURLToPath(dir) : dir);
  const filesOf = (id: string): SessionFiles => new SessionFiles(id, join(root, nameOf(id)));
  const lockOf = (id: string, purpose: "run" | "write"): string => join(root, "locks", `${hashOf(id)}.${purpose}`);

  function explain(cause: unknown): never {
    if (cause instanceof AgentError) throw cause;
    const advice = hasErrno(cause, "ENOSPC", "EDQUOT")
      ? "Free disk space, then resume."
      : "It must be a writable folder on a local disk.";
    throw new AgentError("storage", `The store in ${root} failed (${messageOf(cause)}). ${advice}`, { cause });
  }

  async function take(path: string, patienceMs?: number): ReturnType<Store["lock"]> {
    if (await mkdir(root, { recursive: true, mode: 0o700 })) await syncFolder(dirname(root));
    return takeLock(path, patienceMs);
  }

  /** Anyone may write while a run goes on, so writers take turns on a lock of their own. */
  async function inTurn<T>(id: string, work: (files: SessionFiles) => Promise<T>): Promise<T> {
    const unlock = await take(lockOf(id, "write"), WRITE_PATIENCE_MS);
    if (!unlock) throw new AgentError("storage", `Another process is stuck writing session "${id}". End it.`);
    try {
      return await work(filesOf(id));
    } finally {
      await unlock();
    }
  }

  async function list(): Promise<SessionInfo[]> {
    const names = ((await unlessMissing(readdir(root))) ?? []).filter((name) => HEAD_NAME.test(name));
    const infos: SessionInfo[] = [];
    const readHeads = async (): Promise<void> => {
      for (let name = names.pop(); name; name = names.pop()) {
        const info = parseHead(await readFile(join(root, name), "utf8").catch(skipUnreadable))?.info;
        if (typeof info?.id === "string") infos.push(info);
      }
    };
    await Promise.all(Array.from({ length: HEADS_AT_ONCE }, readHeads));
    return infos;
  }

  return {
    ...localChannel<Notice>(),
    takesEmptyAppend: true,
    append: (id, ...change) => inTurn(id, (files) => files.append(...change)).catch(explain),
    read: (id, from = 0) =>
      filesOf(id)
        .read(from)
        .catch((error: unknown) => {
          if (!hasCode(error, "damaged")) throw error;
          // A session that is being made or deleted can look damaged, so look again while nobody writes.
          return inTurn(id, (files) => files.read(from)).catch(() => Promise.reject(error));
        })
        .catch(explain),
    list: () => list().catch(explain),
    remove: (id) => inTurn(id, (files) => files.remove()).catch(explain),
    lock: (id) => take(lockOf(id, "run")).catch(explain),
    isLocked: (id) => isLocked(lockOf(id, "run")).catch(explain),
  };
}

/** Of UTF-16, since UTF-8 would give every half of a surrogate pair the same bytes. */
const hashOf = (id: string): string => createHash("sha256").update(id, "utf16le").digest("hex").slice(0, 32);

/** The start is for people. The hash keeps ids apart on a disk that ignores case or accents. */
const nameOf = (id: string): string => `${id.slice(0, 40).replace(/\W/g, "_").toLowerCase()}-${hashOf(id)}`;

/** One bad file must not hide the others. A failure of the whole process, such as too many open files, is reported. */
function skipUnreadable(error: unknown): string {
  if (hasErrno(error, "ENOENT", "EISDIR", "EACCES", "EIO")) return "";
  throw error;
}
