import { AgentError } from "../core/values/errors.js";
import { decodeFile, decodingNote, encodeFile, encodingName, utf16Order } from "./encoding.js";
import { joinBytes } from "./range.js";
import type { Workspace } from "./workspace.js";

const isAscii = (bytes: Uint8Array): boolean => !utf16Order(bytes) && bytes.every((byte) => byte < 0x80);

/**
 * Adds to the end of a file, or creates it. Text takes the file's encoding, and is refused if that cannot hold it.
 * Resolves to a note if the encoding was a guess.
 */
export async function appendTo(workspace: Workspace, path: string, data: Uint8Array): Promise<string | undefined> {
  const exists = await workspace.stat(path);
  if (exists && !data.length) return undefined;
  const old = exists ? await workspace.read(path) : new Uint8Array();
  const { bytes, note } = fitted(data, old, path);
  await workspace.write(path, joinBytes([old, bytes]));
  return note;
}

function fitted(data: Uint8Array, old: Uint8Array, path: string): { bytes: Uint8Array; note?: string } {
  const asGiven = { bytes: data };
  if (!old.length || (isAscii(data) && !utf16Order(old))) return asGiven;
  const added = decodeFile(data);
  const file = added && decodeFile(old);
  if (!added || !file) return asGiven;
  if (!added.bom && !utf16Order(data) && !utf16Order(old)) {
    if (added.encoding === file.encoding || isAscii(old)) return asGiven;
    // The two halves of a character may be meeting again.
    const whole = decodeFile(joinBytes([old, data]));
    if (whole?.encoding === "utf-8" && !whole.hasStrayBytes) return asGiven;
  }
  const bytes = encodeFile(added.text, { encoding: file.encoding, bom: false, hasStrayBytes: file.hasStrayBytes });
  if (bytes) return { bytes, note: decodingNote(file) };
  const problem = `"${path}" is in ${encodingName(file)}, which cannot hold the new text, so nothing was added.`;
  throw new AgentError("invalid_input", `${problem} To save it as UTF-8 first: awk 1 file > copy && mv copy file`);
}
