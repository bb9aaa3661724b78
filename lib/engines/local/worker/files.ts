import { AgentError, messageOf } from "../../../core/values/errors.js";
import type { Setup } from "../protocol.js";
import { manifestName, readManifest, shelfOf } from "../shelf.js";

/** A model's files, each downloaded at most once. */
export interface Files {
  /** `undefined` if the model has no such file. */
  find(name: string): Promise<Blob | undefined>;
  /** The error for a file that the model must have. */
  missing(name: string): AgentError;
  /** Removes the downloads, so that the next try starts afresh, and returns the error to report. */
  damaged(name: string, cause: unknown): Promise<AgentError>;
  /** Records which files the model has, so that the next load needs no network. */
  seal(): Promise<void>;
}

export function openFiles(
  { source, dtypes }: Setup,
  onBytes: (loaded: number, total: number, name: string) => void,
): Files {
  const { url, folder } = source;
  const shelf = shelfOf(source);
  const manifest = readManifest(shelf, dtypes);
  const requests = new Map<string, Promise<Blob | undefined>>();
  const found: Record<string, boolean> = {};

  async function download(name: string): Promise<Blob | undefined> {
    const unreachable = (cause: unknown): never => {
      const advice = "Check the connection, and that CORS and the Content Security Policy allow it.";
      throw new AgentError("network", `Could not download ${url}${name}: ${messageOf(cause)}. ${advice}`);
    };
    // The shelf is the cache. A second copy would take space, and outlive `clearCache`.
    const response = await fetch(url + name, { cache: "no-store" }).catch(unreachable);
    const { status, headers, body } = response;
    // Many servers answer an unknown path with index.html. Hubs and buckets hide what is missing behind 401 or 403.
    const isMissing =
      [401, 403, 404].includes(status) || (response.ok && /html/.test(headers.get("content-type") ?? ""));
    if (isMissing || status !== 200 || !body) {
      await body?.cancel();
      return isMissing ? undefined : unreachable(`HTTP ${status}`);
    }

    let expected = Number(headers.get("content-length"));
    onBytes(0, expected, name);
    const reader = body.getReader();
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const { value } = await reader.read().catch(unreachable);
      if (!value) return controller.close();
      // A compressed or chunked file is longer than its header says.
      onBytes(value.length, Math.max(value.length - expected, 0), name);
      expected = Math.max(expected - value.length, 0);
      controller.enqueue(value);
    };
    return shelf.write(name, new ReadableStream({ pull })).catch((error: unknown) => {
      // A browser replaces the stream's own error with a TypeError.
      if (error instanceof TypeError) unreachable(error);
      throw error;
    });
  }

  async function obtain(name: string): Promise<Blob | undefined> {
    const mayExist = url && (await manifest)?.[name] !== false;
    const file = (await shelf.read(name)) ?? (mayExist ? await download(name) : undefined);
    found[name] = !!file;
    return file;
  }

  return {
    find(name) {
      const request = requests.get(name) ?? obtain(name);
      requests.set(name, request);
      return request;
    },
    missing(name) {
      const advice = 'Check `model` and `dtype`. A hub model must be public, and a relative path must start with "./".';
      return new AgentError("unknown_model", `There is no ${name} in ${url ?? folder}. ${advice}`);
    },
    async damaged(name, cause) {
      await Promise.allSettled(requests.values());
      await shelf.clear();
      const advice = url ? "The download has been removed: try again." : "Replace the file.";
      return new AgentError("damaged", `Could not read ${name} from ${url ?? folder}. ${advice} (${messageOf(cause)})`);
    },
    async seal() {
      if (url && !(await manifest)) await shelf.write(manifestName(dtypes), new Blob([JSON.stringify(found)]).stream());
      requests.clear(); // Lets go of files that only memory holds.
    },
  };
}

/** A JSON file that the model must have. */
export async function readJson<T>(files: Files, name: string): Promise<T> {
  const file = await files.find(name);
  if (!file) throw files.missing(name);
  const text = await file.text();
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw await files.damaged(name, error);
  }
}
