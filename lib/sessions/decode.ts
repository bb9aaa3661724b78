/** Reads JSON as an editor may have saved it: UTF-8 or UTF-16, with or without a BOM. Throws on any other bytes. */
export function decodeJsonFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}
