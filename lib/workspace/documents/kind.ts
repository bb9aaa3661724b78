export type ReadableKind = "pdf" | "docx" | "xlsx" | "pptx";
export type DocumentKind = ReadableKind | "doc" | "xls" | "ppt" | "encrypted";

const BY_ENDING: readonly (readonly [RegExp, DocumentKind])[] = [
  [/\.pdf$/i, "pdf"],
  [/\.do[ct][xm]$/i, "docx"],
  [/\.xl[st][xm]$/i, "xlsx"],
  [/\.p(pt|ps|ot)[xm]$/i, "pptx"],
  [/\.doc$/i, "doc"],
  [/\.xls$/i, "xls"],
  [/\.pp[st]$/i, "ppt"],
];
const ZIP_FOLDERS = { "word/document": "docx", "xl/workbook": "xlsx", "ppt/presentation": "pptx" } as const;
const OLD_STREAMS = new Map<string, DocumentKind>([
  ["EncryptedPackage", "encrypted"],
  ["WordDocument", "doc"],
  ["PowerPoint Document", "ppt"],
  ["Workbook", "xls"],
  ["Book", "xls"],
]);

/** One character for each byte. For short stretches only. */
export const latin1 = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** What a name promises, which the content may not keep. */
export const kindByName = (name: string): DocumentKind | undefined =>
  BY_ENDING.find(([ending]) => ending.test(name))?.[1];

/** Goes by the content, and by the name only where that is in doubt. Text under a document's name is no document. */
export function documentKind(bytes: Uint8Array, name = ""): DocumentKind | undefined {
  const named = kindByName(name);
  const head = latin1(bytes, 0, 1024);
  if (/^%PDF-\d/.test(head)) return "pdf";
  if (head.startsWith("PK\x03\x04")) return zipKind(bytes, named);
  if (head.startsWith("\xd0\xcf\x11\xe0")) return compoundKind(bytes, named);
  return named === "pdf" && /%PDF-\d/.test(head) ? "pdf" : undefined;
}

function zipKind(bytes: Uint8Array, named: DocumentKind | undefined): DocumentKind | undefined {
  // The list of an archive's files is at its end.
  const tail = new TextDecoder().decode(bytes.subarray(-262_144));
  for (const [folder, kind] of Object.entries(ZIP_FOLDERS))
    if (new RegExp(`(?<![\\w.-]{3}/)${folder}\\d*\\.xml`).test(tail)) return kind;
  return named?.endsWith("x") ? named : undefined;
}

/** Old Office files and encrypted new ones share a container, whose directory has an entry each 128 bytes. */
function compoundKind(bytes: Uint8Array, named: DocumentKind | undefined): DocumentKind | undefined {
  const sector = bytes[30] === 12 ? 4096 : 512;
  const start = bytes.length < 512 ? bytes.length : (viewOf(bytes).getUint32(48, true) + 1) * sector;
  for (let at = start; at < Math.min(bytes.length, start + 16_384); at += 128) {
    const kind = OLD_STREAMS.get(latin1(bytes, at, at + (bytes[at + 64] ?? 0)).replaceAll("\0", ""));
    if (kind) return kind;
  }
  if (named === "pdf") return undefined;
  return named?.endsWith("x") ? "encrypted" : named;
}
