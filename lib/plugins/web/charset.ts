import sniffEncoding from "html-encoding-sniffer";
import type { Reading } from "./read.js";

/** Browsers honour a `<meta>` that comes later than the 1,024 bytes in which it belongs. */
const META_SEARCH_LENGTH = 65_536;

/** Goes by the byte-order mark, the header, then the document. With none, it is detected, with a warning. */
export async function decode(bytes: Uint8Array, contentType: string, truncated: boolean): Promise<Reading> {
  try {
    const declared = declaredEncoding(bytes, contentType);
    const text = declared && decodeAs(declared, bytes, truncated);
    // Servers claim UTF-8 by default, whatever the page is in.
    if (declared && !(declared === "UTF-8" && isMostlyBroken(text))) return { text };
  } catch {
    // The platform has no decoder for it.
  }
  const text = decodeAs("utf-8", bytes, truncated);
  if (!isMostlyBroken(text)) return { text };
  const { decodeFile } = await import("../../workspace/encoding.js");
  const file = decodeFile(bytes);
  if (file && !file.hasStrayBytes) return { text: file.text, warning: guessed(file.encoding) };
  return { text: decodeAs("windows-1252", bytes, truncated), warning: guessed("windows-1252") };
}

const guessed = (encoding: string): string =>
  `[The page does not state its true charset. It looks like ${encoding}, but letters outside ASCII may be wrong.]`;

/** Other encodings are hardly ever valid UTF-8 by chance, so a few stray bytes do not outvote the rest. */
function isMostlyBroken(text: string): boolean {
  const broken = text.length - text.replaceAll("\ufffd", "").length;
  return broken * 2 > text.replace(/\p{ASCII}+/gu, "").length;
}

function declaredEncoding(bytes: Uint8Array, contentType: string): string {
  const sniff = (from: number, label?: string, xml?: boolean): string =>
    sniffEncoding(bytes.subarray(from), { transportLayerEncodingLabel: label, xml, defaultEncoding: "" });
  const start = decodeAs("windows-1252", bytes.subarray(0, META_SEARCH_LENGTH), false);
  // In any other type, a `<meta>` is only something that the text mentions.
  const isHtml = !contentType || /html|octet-stream/i.test(contentType);
  const meta = isHtml ? start.search(/<meta[^<>]{0,200}charset/i) : -1;
  return (
    sniff(0, /charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType)?.[1], !isHtml) ||
    // A declaration that reads as ASCII cannot be in UTF-16, whatever it says.
    sniff(0, /^<\?xml[^>]{0,100}encoding=["'](?!utf-16)([\w.:-]+)/i.exec(start)?.[1], true) ||
    (meta >= 1024 - 200 ? sniff(meta) : "") ||
    (/^([^\0]\0){4}/.test(start) ? "utf-16le" : /^(\0[^\0]){4}/.test(start) ? "utf-16be" : "")
  );
}

function decodeAs(encoding: string, bytes: Uint8Array, truncated: boolean): string {
  const decoder = new TextDecoder(encoding);
  // Streaming holds back a character that the cut split. It also avoids Node 20 reading Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + (truncated ? "" : decoder.decode());
}
