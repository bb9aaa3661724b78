import { type CodePage, WESTERN } from "./pages.js";

/** Bytes 0x80 to 0x9f of Windows-1252. Node 20's `TextDecoder` reads them as Latin-1, and so loses `€` and `“`. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const codeTables = new Map<CodePage, Uint16Array>();

/** What the code page does not define comes out as U+FFFD. Throws if the runtime lacks the code page. */
export function fromCodePage(bytes: Uint8Array, page: CodePage): string {
  const text = new TextDecoder(page.name).decode(bytes);
  if (page !== WESTERN) return text;
  return text.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

/** `undefined` if the code page lacks one of the characters. */
export function toCodePage(text: string, page: CodePage): Uint8Array | undefined {
  const codes = codeTables.get(page) ?? codeTable(page);
  codeTables.set(page, codes);
  const bytes = new Uint8Array(text.length * (page.script === "cjk" ? 2 : 1));
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    const code = codes[char] as number;
    if (char && !code) return undefined;
    if (code > 0xff) bytes[length++] = code >> 8;
    bytes[length++] = code;
  }
  return length < bytes.length ? bytes.slice(0, length) : bytes;
}

/** Each character's one or two bytes, or 0. The platform has no encoders, so this asks its decoder. */
function codeTable(page: CodePage): Uint16Array {
  const codes = new Uint16Array(0x10000);
  const decoder = new TextDecoder(page.name);
  const learn = (text: string, code: number): void => {
    if (text.length === 1 && text !== "\ufffd") codes[text.charCodeAt(0)] ||= code;
  };
  const hasPairs = page.script === "cjk";
  // Pairs come first, since `€` has a byte of its own only in some decoders.
  for (let lead = 0x81; hasPairs && lead < 0xff; lead++)
    for (let trail = 0x40; trail < 0xff; trail++) learn(decoder.decode(Uint8Array.of(lead, trail)), lead * 256 + trail);
  for (let byte = 1; byte < 256; byte++) learn(fromCodePage(Uint8Array.of(byte), page), byte);
  return codes;
}
