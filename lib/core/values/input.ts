import { newId } from "../../runtime/ids.js";
import { AgentError } from "./errors.js";
import { readImage } from "./image.js";
import { type ContentPart, type TextPart, textOf, type UserMessage } from "./message.js";

export interface ImageInput {
  readonly type: "image";
  /** A URL, base64, a Blob or bytes. */
  readonly source: string | URL | Blob | Uint8Array | ArrayBuffer;
  /** Needed only for data that is not PNG, JPEG, GIF or WebP. */
  readonly mediaType?: string;
}

/** What a person or a tool can say. */
export type Input = string | readonly (string | TextPart | ImageInput)[];

/** Turns input into plain JSON parts that any store can keep. */
export async function toContent(input: Input): Promise<ContentPart[]> {
  const content: ContentPart[] = [];
  for (const part of Array.isArray(input) ? input : [input]) {
    const text: unknown = part?.type === "text" ? part.text : part;
    if (typeof text === "string") content.push({ type: "text", text });
    else if (part?.type === "image") content.push(await readImage(part));
    else throw new AgentError("invalid_input", "Input must be a string, or an array of text and image parts.");
  }
  return content;
}

export async function toUserMessage(input: Input, vision: boolean | undefined): Promise<UserMessage> {
  const content = await toContent(input);
  if (content.some(({ type }) => type === "image")) {
    if (vision === false) throw new AgentError("unsupported", "This model cannot see images. Use one with vision.");
  } else if (!textOf({ content }).trim()) {
    throw new AgentError("invalid_input", "The message is empty.");
  }
  return { role: "user", id: newId(), content };
}
