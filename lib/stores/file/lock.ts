// A lock is a folder that holds its owner's beacon. It is taken by renaming such a folder into place, which the system
// allows only where there is none, or an empty one. A dead owner's beacon is deleted by its unique name, so a slow
// process can never delete the lock of a quicker one that took over first.

import { mkdir, readdir, rename, rmdir, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { hasErrno } from "../../runtime/errno.js";
import { newId } from "../../runtime/ids.js";
import { sleep } from "../../runtime/time.js";
import { isLit, light } from "./beacon.js";
import { unlessMissing } from "./disk.js";

/** Windows refuses to rename onto any folder, with `EPERM`. */
const TAKEN = ["ENOTEMPTY", "EEXIST", ...(process.platform === "win32" ? ["EPERM"] : [])];
const LONGEST_PAUSE_MS = 250;

/** Resolves to a release function, or to `undefined` if a live process holds the lock for all of `patienceMs`. */
export async function takeLock(path: string, patienceMs = 0): Promise<(() => Promise<void>) | undefined> {
  const name = newId();
  let folder = join(dirname(path), name);
  let putOut: (() => void) | undefined;
  const release = async (): Promise<void> => {
    putOut?.();
    await clear(folder, [name]);
  };
  try {
    await mkdir(folder, { recursive: true });
    putOut = await light(join(folder, name));
    if (await moveIn(folder, path, patienceMs)) folder = path;
  } finally {
    if (folder !== path) await release();
  }
  return folder === path ? release : undefined;
}

export async function isLocked(path: string): Promise<boolean> {
  return anyLit(path, await ownersOf(path));
}

async function moveIn(folder: string, path: string, patienceMs: number): Promise<boolean> {
  const deadline = performance.now() + patienceMs;
  for (let attempt = 0; ; attempt++) {
    try {
      await rename(folder, path);
      return true;
    } catch (error) {
      if (!hasErrno(error, ...TAKEN) || attempt === 1000) throw error;
    }
    const owners = await ownersOf(path);
    if (!(await anyLit(path, owners))) await clear(path, owners);
    else if (performance.now() >= deadline) return false;
    else await sleep(Math.min(1.5 ** attempt, LONGEST_PAUSE_MS));
  }
}

const ownersOf = async (path: string): Promise<string[]> => (await unlessMissing(readdir(path))) ?? [];

async function anyLit(path: string, owners: readonly string[]): Promise<boolean> {
  for (const owner of owners) if (await isLit(join(path, owner))) return true;
  return false;
}

async function clear(path: string, owners: readonly string[]): Promise<void> {
  for (const owner of owners) await unlessMissing(unlink(join(path, owner)));
  await rmdir(path).catch(() => {}); // It fails if the next owner has moved in, as it should.
}
