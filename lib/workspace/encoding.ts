// The one place that turns a user's file into text, and back.
import { AgentError } from "../core/values/errors.js";
import { fromCodePage, toCodePage } from "./code-pages/convert.js";
import { detectCodePage } from "./code-pages/detect.js";
import { CODE_PAGES, type CodePage, WESTERN } from "./code-pages/pages.js";
import { sampleWords } from "./code-pages/sample.js";
import type { Workspace } from "./workspace.js";

export interface TextFormat {
  /** A label that `TextDecoder` takes, in lower case: `utf-8`, `utf-16le`, `utf-16be`, or a code page's. */
  readonly encoding: string;
  readonly bom: boolean;
  /** UTF-8 with a few invalid bytes. In the text, each stands as a lone surrogate: U+DC00 plus its value. */
  readonly hasStrayBytes?: boolean;
  /** The code page is a guess that could be wrong. */
  readonly isDoubtful?: boolean;
  /** The bytes that were decoded, if the code page might not give them back. Some spell a character in two ways. */
  readonly original?: Uint8Array;
}

export interface TextFile extends TextFormat {
  /** With the file's own line ends, so that `encodeFile` gives the same bytes back. */
  readonly text: string;
}

const SAMPLE_LENGTH = 8192;

/** A file's text with LF line ends and no byte-order mark, or `undefined` if it is binary. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const file = decodeFile(bytes);
  return file && toLf(wellFormed(file.text));
}

/** Reads a file as `decodeText` does, and rejects if it is binary. */
export async function readText(workspace: Pick<Workspace, "read">, path: string): Promise<string> {
  const text = decodeText(await workspace.read(path));
  if (text === undefined) throw notText(path);
  return text;
}

export const notText = (path: string): AgentError =>
  new AgentError("invalid_input", `"${path}" is a binary file, not text.`);

export const toLf = (text: string): string => text.replace(/\r\n?/g, "\n");

export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, "\ufffd");

/** `undefined` for a binary file. */
export function decodeFile(bytes: Uint8Array): TextFile | undefined {
  const encoding = utf16Order(bytes) ?? "utf-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") return undefined;
    // Any bytes are valid Windows-1252, so only the share of control characters tells text from data.
    const sample = bytes.subarray(0, SAMPLE_LENGTH);
    if (bytes.includes(0) || sample.filter(isControl).length > sample.length / 32) return undefined;
    const words = sampleWords(bytes);
    if (isMostlyUtf8(words)) return fromDamagedUtf8(bytes);
    const { page, isDoubtful } = detectCodePage(words);
    const format = { encoding: page.name.toLowerCase(), bom: false, isDoubtful };
    return { ...format, text: fromCodePage(bytes, page), ...(page !== WESTERN && { original: bytes }) };
  }
  return text.includes("\0") ? undefined : { ...splitBom(text), encoding };
}

const codePageOf = ({ encoding }: TextFormat): CodePage | undefined =>
  CODE_PAGES.find(({ name }) => name.toLowerCase() === encoding);

/** The encoding as people write it. */
export const encodingName = (format: TextFormat): string => codePageOf(format)?.name ?? format.encoding.toUpperCase();

/** One line for the model, if the encoding was guessed and could be wrong. */
export function decodingNote(file: TextFormat): string | undefined {
  if (file.hasStrayBytes)
    return "[Read as UTF-8, but some bytes are damaged or in another code page, and show as \ufffd.]";
  if (!file.isDoubtful) return undefined;
  return `[Read as ${encodingName(file)}, but the file may be in another code page. If letters look wrong, it must be saved as UTF-8.]`;
}

/** Whether the file's own text would be saved as the bytes that it came from. */
export function isReversible(format: TextFormat): boolean {
  const { original } = format;
  const page = codePageOf(format);
  if (!original || !page) return true;
  const again = toCodePage(fromCodePage(original, page), page);
  return again?.length === original.length && again.every((byte, at) => byte === original[at]);
}

function splitBom(text: string): Pick<TextFile, "text" | "bom"> {
  const bom = text.startsWith("\ufeff");
  return { text: bom ? text.slice(1) : text, bom };
}

/** `undefined` if the encoding lacks one of the characters, or if saving would change bytes that nobody touched. */
export function encodeFile(text: string, format: TextFormat): Uint8Array | undefined {
  const { encoding, bom, hasStrayBytes } = format;
  const marked = bom ? `\ufeff${text}` : text;
  if (hasStrayBytes) return toDamagedUtf8(marked);
  // Half a surrogate pair would make the file unreadable.
  const whole = wellFormed(marked);
  if (encoding === "utf-8") return new TextEncoder().encode(whole);
  const page = codePageOf(format);
  if (page) return isReversible(format) ? toCodePage(whole, page) : undefined;
  const view = new DataView(new ArrayBuffer(whole.length * 2));
  for (let at = 0; at < whole.length; at++) view.setUint16(at * 2, whole.charCodeAt(at), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

/** A copy that the caller cannot change. */
export const toBytes = (data: string | Uint8Array): Uint8Array<ArrayBuffer> => {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  throw new AgentError("invalid_input", "A file's content must be a string or a Uint8Array.");
};

/** Other than tab, line ends, form feed, the DOS end mark and escape, which text does hold. */
const isControl = (code: number): boolean => code < 9 || (code > 13 && code < 32 && code !== 26 && code !== 27);

/** Without a byte-order mark, UTF-16 shows as ASCII characters whose zero bytes are all on one side. */
export function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_LENGTH);
  if (!sample.includes(0)) return undefined;
  const view = new DataView(sample.buffer, sample.byteOffset, sample.byteLength);
  const fits = (littleEndian: boolean): boolean => {
    let ascii = 0;
    for (let at = 0; at + 1 < sample.length; at += 2) {
      const code = view.getUint16(at, littleEndian);
      if (isControl(code)) return false;
      if (code < 128) ascii++;
    }
    return ascii > 1 && ascii >= sample.length / 8;
  };
  return fits(true) ? "utf-16le" : fits(false) ? "utf-16be" : undefined;
}

/** Whether most of what is not ASCII is valid UTF-8, which in another encoding is rare. */
function isMostlyUtf8(sample: Uint8Array): boolean {
  const lossy = new TextDecoder("utf-8", { ignoreBOM: true }).decode(sample);
  return lossy.replace(/[^\ufffd]+/g, "").length * 2 <= lossy.replace(/\p{ASCII}+/gu, "").length;
}

function fromDamagedUtf8(bytes: Uint8Array): TextFile {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  let text = "";
  let start = 0;
  for (let at = 0; at < bytes.length; at++) {
    const lead = bytes[at] as number;
    if (lead < 0x80) continue;
    const sequence = bytes.subarray(at, at + (lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const isRealFffd = lead === 0xef && sequence[1] === 0xbf && sequence[2] === 0xbd;
    if (isRealFffd || !decoder.decode(sequence).includes("\ufffd")) at += sequence.length - 1;
    else {
      text += decoder.decode(bytes.subarray(start, at)) + String.fromCharCode(0xdc00 + lead);
      start = at + 1;
    }
  }
  return { ...splitBom(text + decoder.decode(bytes.subarray(start))), encoding: "utf-8", hasStrayBytes: true };
}

function toDamagedUtf8(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  const encoder = new TextEncoder();
  let length = 0;
  for (const [index, part] of text.split(/([\udc80-\udcff])/u).entries()) {
    if (index % 2) bytes[length++] = part.charCodeAt(0) - 0xdc00;
    else length += encoder.encodeInto(part, bytes.subarray(length)).written;
  }
  return bytes.slice(0, length);
}
