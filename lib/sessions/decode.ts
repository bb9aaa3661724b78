/** Reads JSON as an editor may have saved it: UTF-8 or UTF-16, with or without a BOM. Throws on any other bytes. */
export function decodeJsonFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    // A guess would enter the log for good, with nowhere to warn of it.
    throw new Error("it is not UTF-8 or UTF-16. If an editor saved it in a code page, save it as UTF-8.", { cause });
  }
}
