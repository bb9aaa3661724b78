// What a person attaches, and the images that go back to the UI.
import { AgentError } from "../../core/values/errors.js";
import type { ContentPart, ImagePart } from "../../core/values/message.js";
import type { ShownMessage, ShownPart, StoredPart } from "./protocol.js";

const TEXT_TYPES = /^text\/|^application\/(.+\+)?(json|xml|yaml)\b/;

/** Data parts are the app's own, and as in the SDK the model does not get them. */
export async function contentOf({ parts }: ShownMessage): Promise<ContentPart[]> {
  const said = parts.filter(({ type }) => !type.startsWith("data-"));
  return Promise.all(said.map((part) => (part.type === "text" ? { type: "text", text: part.text ?? "" } : read(part))));
}

async function read({ type, url = "", mediaType = type, filename = "file" }: ShownPart): Promise<ContentPart> {
  if (mediaType.startsWith("image")) return { type: "image", source: url };
  if (!TEXT_TYPES.test(mediaType) || !/^(data|blob):/.test(url)) {
    throw new AgentError("unsupported", `Cannot send "${filename}" (${mediaType}). Attach an image or a text file.`);
  }
  const bytes = url.startsWith("blob:") ? await (await fetch(url)).arrayBuffer() : bytesIn(url);
  const text = typeof bytes === "string" ? bytes : new TextDecoder().decode(bytes);
  return { type: "text", text: `<file name=${JSON.stringify(filename)}>\n${text}\n</file>` };
}

/** Not through `fetch`, which a Content Security Policy may keep from a `data:` URL. */
function bytesIn(url: string): Uint8Array | string {
  const comma = url.indexOf(",");
  const data = decodeURIComponent(url.slice(comma + 1));
  return url.slice(0, comma).endsWith(";base64") ? Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0)) : data;
}

export function toFilePart({ source }: ImagePart): StoredPart & { type: "file" } {
  return { type: "file", url: source, mediaType: /^data:([^;,]+)/.exec(source)?.[1] ?? "image/*" };
}
