import { AgentError, messageOf } from "../../core/values/errors.js";
import { builtin } from "../../runtime/builtin.js";
import { newId } from "../../runtime/ids.js";
import type { Dtype } from "./presets.js";
import type { Source } from "./source.js";

/** Keeps one model's files between visits: Cache Storage in a browser, a folder in Node. */
export interface Shelf {
  read(name: string): Promise<Blob | undefined>;
  /** Keeps the whole file or none of it. */
  write(name: string, body: ReadableStream<Uint8Array>): Promise<Blob>;
  clear(): Promise<void>;
}

export function shelfOf({ url, folder }: Source): Shelf {
  return folder ? folderShelf(folder, !!url) : browserShelf(`tabagent-model:${url}`);
}

/** Written once a model has loaded: each file that was looked for, and whether the model has it. */
export type Manifest = Readonly<Record<string, boolean>>;

export const manifestName = (dtypes: readonly Dtype[]): string => `loaded-${dtypes.join("-")}.json`;

export async function readManifest(shelf: Shelf, dtypes: readonly Dtype[]): Promise<Manifest | undefined> {
  const file = await shelf.read(manifestName(dtypes));
  return file && new Response(file).json().catch(() => undefined);
}

export async function isComplete(shelf: Shelf, dtypes: readonly Dtype[]): Promise<boolean> {
  const manifest = await readManifest(shelf, dtypes);
  for (const [name, exists] of Object.entries(manifest ?? {})) if (exists && !(await shelf.read(name))) return false;
  return !!manifest;
}

/** Without storage (plain http, a private window, a full quota) the model still runs, and is downloaded again. */
function browserShelf(cacheName: string): Shelf {
  // The Cache API takes only http(s) keys, which a page in an extension does not have.
  const keyOf = (name: string): string => `https://model.invalid/${name}`;
  const read = async (name: string): Promise<Blob | undefined> =>
    (await globalThis.caches?.match(keyOf(name), { cacheName }).catch(() => undefined))?.blob();
  return {
    read,
    async write(name, body) {
      const file = await new Response(body).blob();
      await globalThis.caches
        ?.open(cacheName)
        .then((cache) => cache.put(keyOf(name), new Response(file)))
        .catch(() => {});
      return (await read(name)) ?? file;
    },
    clear: async () => void (await globalThis.caches?.delete(cacheName).catch(() => {})),
  };
}

function folderShelf(folder: string, isCache: boolean): Shelf {
  const fs = builtin("node:fs");
  const refuse = (cause: unknown): never => {
    if (cause instanceof AgentError) throw cause;
    const advice = "Free some space, or set `cacheDir`.";
    throw new AgentError("storage", `Could not write to ${folder}: ${messageOf(cause)}. ${advice}`, { cause });
  };
  return {
    read: async (name) => (fs.existsSync(`${folder}/${name}`) ? fs.openAsBlob(`${folder}/${name}`) : undefined),
    async write(name, body) {
      const [path, partial] = [`${folder}/${name}`, `${folder}/${newId()}.partial`];
      const discard = (): void => void (fs.existsSync(partial) && fs.rmSync(partial));
      process.once("exit", discard); // A cancel ends the thread.
      try {
        await fs.promises.mkdir(path.slice(0, path.lastIndexOf("/")), { recursive: true });
        await fs.promises.writeFile(partial, body);
        await fs.promises.rename(partial, path);
        return await fs.openAsBlob(path);
      } catch (error) {
        return refuse(error);
      } finally {
        process.off("exit", discard);
        discard();
      }
    },
    // A model's own folder is not ours to delete.
    clear: async () => void (isCache && (await fs.promises.rm(folder, { recursive: true, force: true }).catch(refuse))),
  };
}
