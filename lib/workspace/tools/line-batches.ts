import { joinBytes } from "../range.js";
import type { Guarded } from "../rules/guard.js";
import { byteText } from "./read-large.js";

const MAX_LINE_BYTES = 100 * 1024 * 1024;
const LF = 10;
const CR = 13;

/** A text file in parts that end where a line does. Rejects a binary file, and a line too long to hold. */
export async function* lineBatches(files: Guarded, path: string): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let heldBytes = 0;
  for await (const chunk of byteText(files, path)) {
    // A CR that ends the chunk may be half of a CRLF.
    const end = chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
    if (end) {
      yield joinBytes([...held.splice(0), chunk.subarray(0, end)]);
      heldBytes = 0;
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_LINE_BYTES) throw new RangeError("a line is over 100 MB");
  }
  if (heldBytes) yield joinBytes(held);
}
