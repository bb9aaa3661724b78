import { latin1 } from "../kind.js";
import { INFLATE_STEP } from "../office/zip.js";
import { importFflate } from "../packages.js";
import { MB, unpacksTooFar } from "../refusals.js";

const MAX_BYTES = 250 * MB;

function find(bytes: Uint8Array, word: string, from: number): number {
  const first = word.charCodeAt(0);
  for (let at = bytes.indexOf(first, from); at >= 0; at = bytes.indexOf(first, at + 1))
    if (bytes[at + 1] === word.charCodeAt(1) && latin1(bytes, at, at + word.length) === word) return at;
  return -1;
}

/** PDF.js unpacks a stream whole, with no limit, so they are measured first. Text needs no image to be unpacked. */
export async function checkUnpackedSize(bytes: Uint8Array): Promise<void> {
  const { Unzlib } = await importFflate();
  let total = 0;
  for (let at = find(bytes, "stream", 0); at >= 0; ) {
    const end = find(bytes, "endstream", at);
    const data = bytes.subarray(at + (bytes[at + 6] === 13 ? 8 : 7), end < 0 ? undefined : end);
    const dictionary = latin1(bytes, Math.max(0, at - 500), at).replace(/^.*\bobj\b/s, "");
    if (!/\/Subtype\s*\/Image/.test(dictionary)) {
      const unzlib = new Unzlib((piece) => {
        total += piece.length;
      });
      try {
        for (let step = 0; step < data.length && total <= MAX_BYTES; step += INFLATE_STEP)
          unzlib.push(data.subarray(step, step + INFLATE_STEP));
      } catch {
        // It is not deflated, or it is damaged, which is for PDF.js to judge.
      }
    }
    if (total > MAX_BYTES) throw unpacksTooFar(MAX_BYTES);
    at = end < 0 ? -1 : find(bytes, "stream", end + 9);
  }
}
