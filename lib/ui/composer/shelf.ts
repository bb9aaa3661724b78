import { createStore, delMany, entries, getMany, setMany } from "idb-keyval";
import { serial } from "../../runtime/tasks.js";
import type { Attachment } from "./unsent.js";

/** A tab that closes leaves its files behind, so any that are older than this are cleared away. */
const KEPT_MS = 7 * 24 * 3600 * 1000;

/** Bytes, since a private window in Safari cannot store a `File`. */
interface Shelved {
  readonly name: string;
  readonly type: string;
  readonly bytes: ArrayBuffer;
  readonly at: number;
}

const shelf = createStore("tabagent-unsent", "files");
const inTurn = serial();

export async function fetchFiles(ids: readonly string[]): Promise<Attachment[]> {
  const found = await getMany<Shelved | undefined>([...ids], shelf);
  return ids.flatMap((id, index) => {
    const kept = found[index];
    return kept ? { id, file: new File([kept.bytes], kept.name, kept) } : [];
  });
}

export function replaceFiles(before: readonly Attachment[], after: readonly Attachment[]): Promise<void> {
  const shelve = async ({ id, file }: Attachment): Promise<[string, Shelved]> => [
    id,
    { name: file.name, type: file.type, bytes: await file.arrayBuffer(), at: Date.now() },
  ];
  return inTurn(async () => {
    await setMany(await Promise.all(after.filter((one) => !before.includes(one)).map(shelve)), shelf);
    const removed = before.filter((one) => !after.includes(one)).map(({ id }) => id);
    const stale = (await entries<string, Shelved>(shelf)).filter(([, { at }]) => Date.now() - at > KEPT_MS);
    await delMany([...removed, ...stale.map(([id]) => id)], shelf);
  });
}
