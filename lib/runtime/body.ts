import { abortable } from "./tasks.js";

/** Reads up to `maxBytes`, and lets go of the rest. */
export async function readBody(
  response: Pick<Response, "body">,
  maxBytes: number,
  signal?: AbortSignal,
): Promise<{ bytes: Uint8Array<ArrayBuffer>; truncated: boolean }> {
  const reader = response.body?.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  try {
    while (reader && size <= maxBytes) {
      const { done, value } = await abortable(reader.read(), signal);
      if (done) break;
      chunks.push(value.subarray(0, maxBytes - size));
      size += value.length;
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
  return { bytes: new Uint8Array(await new Blob(chunks).arrayBuffer()), truncated: size > maxBytes };
}
