// just-bash passes bytes as strings with one character for each. Its own conversions take 30 times the size in memory.

const STEP = 8192;

export function toByteString(bytes: Uint8Array): string {
  const parts: string[] = [];
  for (let at = 0; at < bytes.length; at += STEP)
    parts.push(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + STEP)));
  return parts.join("");
}

export function fromByteString(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export const utf8ByteString = (text: string): string => toByteString(new TextEncoder().encode(text));
