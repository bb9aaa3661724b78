import sniffEncoding from "html-encoding-sniffer";

/** Browsers honour a `<meta>` that comes later than the 1,024 bytes in which it belongs. */
const META_SEARCH_LENGTH = 65_536;

/** Goes by the byte-order mark, the header, then the document. With none, it is UTF-8 or Windows-1252. */
export function decode(bytes: Uint8Array, contentType: string, truncated: boolean): string {
  try {
    const declared = declaredEncoding(bytes, contentType);
    if (declared) return decodeAs(declared, bytes, truncated);
  } catch {
    // The platform has no decoder for it.
  }
  // Other encodings are hardly ever valid UTF-8 by chance, so a few stray bytes do not outvote the rest.
  const text = decodeAs("utf-8", bytes, truncated);
  const broken = text.length - text.replaceAll("\ufffd", "").length;
  return broken * 2 > text.replace(/\p{ASCII}+/gu, "").length ? decodeAs("windows-1252", bytes, truncated) : text;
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
