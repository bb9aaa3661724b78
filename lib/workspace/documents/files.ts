// Tells a workspace's documents and images from its text files.
import { chunksOf } from "../range.js";
import type { Guarded } from "../rules/guard.js";
import { imageFormat } from "./image.js";
import { documentKind, kindByName, latin1 } from "./kind.js";
import { about, MAX_DOCUMENT_BYTES, refusal, tooLarge } from "./refusals.js";

async function headOf(files: Guarded, path: string): Promise<Uint8Array> {
  for await (const chunk of chunksOf(files, path)) return chunk;
  return new Uint8Array();
}

/** A file's content, if it starts as a document or an image does. Of any other file, only the start is read. */
export async function loadUnlessText(files: Guarded, path: string, size: number): Promise<Uint8Array | undefined> {
  const head = await headOf(files, path);
  const isKnown = documentKind(head, path) ?? imageFormat(head);
  if (size > MAX_DOCUMENT_BYTES && isKnown) throw about(path, tooLarge());
  const isWanted = isKnown || (size <= MAX_DOCUMENT_BYTES && latin1(head, 0, 4) === "PK\x03\x04");
  return isWanted ? files.read(path) : undefined;
}

/** `read` shows a document as text, so a model may try to write that text back. */
export async function refuseToChangeDocument(files: Guarded, path: string): Promise<void> {
  const info = await files.stat(path);
  const named = kindByName(path);
  const advice = "Write a text file instead, such as Markdown, HTML or CSV.";
  if (!info && named?.endsWith("x")) throw refusal(`Text saved as "${path}" would not open in Office. ${advice}`);
  if (info?.type !== "file") return;
  const kind = await loadUnlessText(files, path, info.size).then(
    (bytes) => bytes && documentKind(bytes, path),
    () => named,
  );
  if (kind) throw refusal(`"${path}" is a binary document, not text, and saving text would destroy it. ${advice}`);
}
