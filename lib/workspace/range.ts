import type { Workspace } from "./workspace.js";

const CHUNK_BYTES = 1024 * 1024;

/** A file's bytes from its start, a part at a time. Only a workspace with no `readRange` loads it whole. */
export async function* chunksOf(
  files: Pick<Workspace, "read" | "readRange">,
  path: string,
): AsyncGenerator<Uint8Array> {
  const whole = files.readRange ? undefined : await files.read(path);
  for (let start = 0; ; start += CHUNK_BYTES) {
    const end = start + CHUNK_BYTES;
    const chunk = whole?.subarray(start, end) ?? (await files.readRange?.(path, start, end));
    if (!chunk?.length) return;
    yield chunk;
  }
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let length = 0;
  for (const part of parts) {
    whole.set(part, length);
    length += part.length;
  }
  return whole;
}
