// A file enters a message as its text, which any engine can read and any tokenizer can count. A PDF keeps its bytes beside
// that, for the providers that take them.
import { readers } from "#readers";
import { AgentError, hasCode, messageOf } from "./errors.js";
import { readImage } from "./image.js";
import type { FileInput } from "./input.js";
import type { ContentPart, TextPart } from "./message.js";

const LARGEST_BYTES = 20_000_000;
const PDF = "data:application/pdf;base64,";
const IMAGE = /^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP)/s;

/** Takes a file, or the part that one has already become. */
export async function readPart(part: FileInput | TextPart): Promise<ContentPart> {
  if (part?.type === "file") return readFile(part);
  if (part?.type === "text" && typeof part.text === "string") return checked(part);
  throw new AgentError("invalid_input", "Input must be a string, or an array of text, image and file parts.");
}

async function readFile(input: FileInput): Promise<ContentPart> {
  const { source, name = (source as File)?.name || "file" } = input;
  const bytes = await bytesOf(source, name);
  if (IMAGE.test(latin1(bytes.subarray(0, 12)))) return readImage({ type: "image", source: bytes });

  const start = latin1(bytes.subarray(0, 1024)).indexOf("%PDF-");
  const pdf = start === 0 || (start > 0 && /\.pdf$/i.test(name)) ? PDF + btoa(latin1(bytes)) : undefined;
  let unread: string | undefined;
  const text =
    input.text ??
    (await textIn(bytes, name).catch((error: unknown) => {
      // Unless it is damaged or encrypted, the provider may yet read it.
      if (!pdf || hasCode(error, "invalid_input")) throw error;
      unread = messageOf(error);
      return `[This PDF was not read. ${unread}]`;
    }));
  const framed = `\n\n[File ${JSON.stringify(name)}]\n${text}\n[End of file]\n\n`;
  return checked({ type: "text", text: framed, file: { name, source: pdf, unread } });
}

async function textIn(bytes: Uint8Array, name: string): Promise<string> {
  const { text, isScanned } = await readers.textOf(bytes, name);
  if (isScanned) throw new AgentError("unsupported", `"${name}" is a scan, and has no text.`);
  return text;
}

function checked({ text, file }: TextPart): TextPart {
  const { name, source, unread } = Object(file);
  if (typeof name !== "string") throw new AgentError("invalid_input", "A file needs a name, as text.");
  const isPdf = typeof source === "string" && source.startsWith(PDF);
  return {
    type: "text",
    text,
    file: { name, ...(isPdf && { source }), ...(typeof unread === "string" && { unread }) },
  };
}

async function bytesOf(source: FileInput["source"], name: string): Promise<Uint8Array<ArrayBuffer>> {
  const refuse = (why: string): never => {
    throw new AgentError("invalid_input", `"${name}" ${why}`);
  };
  const size =
    typeof source === "string" ? source.length * 0.75 : source instanceof Blob ? source.size : source?.byteLength;
  if (size > LARGEST_BYTES)
    refuse("is over 20 MB, the limit for a message. Put it in a workspace, where tools read it in parts.");
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  if (source instanceof ArrayBuffer || source instanceof Uint8Array) return new Uint8Array(source);
  try {
    if (source.startsWith("blob:")) return bytesOf(await (await fetch(source)).blob(), name);
    // Not through `fetch`, which a Content Security Policy may keep from a `data:` URL.
    const [prefix = ""] = /^data:[^,]*,/i.exec(source) ?? [];
    const data = source.slice(prefix.length);
    const isBase64 = !prefix || /;base64,$/i.test(prefix);
    const text = isBase64 ? atob(unescaped(data)) : unescaped(latin1(new TextEncoder().encode(data)));
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return bytes;
  } catch {
    return refuse("must be a Blob, bytes, base64, or a data or blob URL. Fetch a web address yourself.");
  }
}

/** An escape is one byte, in any encoding, and a percent sign that starts none stands for itself. */
const unescaped = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));

function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}
