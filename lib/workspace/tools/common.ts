import { AgentError } from "../../core/values/errors.js";
import { toLf, wellFormed } from "../encoding.js";
import { type Guarded, inspect } from "../rules/guard.js";

export const MAX_FILE_BYTES = 10 * 1024 * 1024;

/** A search of a large tree is slow, and would be as slow again on a retry. */
export const READ_ONLY = { idempotent: true, timeoutMs: 120_000, maxRetries: 0 } as const;

export const FILE_PATH = { type: "string", description: "From the workspace's root" } as const;

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 3);
  return power ? `${(bytes / 1024 ** power).toFixed(1)} ${"KMG"[power - 1]}B` : `${bytes} B`;
}

/** Checks the size first, so that a huge file is never loaded. */
export async function readLimited(files: Guarded, path: string): Promise<Uint8Array> {
  const { size } = await inspect(files, path);
  if (size > MAX_FILE_BYTES) {
    const advice = "Use bash, with head or sed, for part of it.";
    throw new AgentError(
      "invalid_input",
      `"${path}" is too large: ${formatSize(size)}, and the limit is 10 MB. ${advice}`,
    );
  }
  return files.read(path);
}

/** Each line with its LF, which the last may lack. */
export const linesOf = (text: string): string[] => toLf(wellFormed(text)).match(/[^\n]*\n|[^\n]+/g) ?? [];
