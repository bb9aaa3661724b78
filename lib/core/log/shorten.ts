import type { Json } from "../values/json.js";
import type { Message } from "../values/message.js";
import { clip, IMAGE_OMITTED } from "../values/text.js";
import type { Cut } from "./entry.js";

export const imagesIn = ({ content }: Message): number => content.filter(({ type }) => type === "image").length;

/** A message with less of its bulk: results, arguments and images. What a person or the model said stays whole. */
export function shorten(message: Message, { length, images }: Cut): Message {
  let surplus = imagesIn(message) - images;
  const clipped = ([key, value]: [string, Json]): [string, Json] => {
    const text = typeof value === "string" ? value : JSON.stringify(value);
    // A list often says what a call was about, such as whom it mailed.
    return [key, text.length > (Array.isArray(value) ? Math.max(length, 600) : length) ? clip(text, length) : value];
  };
  const content = message.content.map((part) => {
    if (part.type === "image") return surplus-- > 0 ? { type: "text", text: IMAGE_OMITTED } : part;
    if (part.type === "tool_call")
      return { ...part, input: Object.fromEntries(Object.entries(part.input).map(clipped)) };
    if (message.role === "tool") return { ...part, text: clip(part.text, length) };
    // It holds the calls as the model wrote them, arguments and all.
    return part.meta?.written ? { ...part, meta: undefined } : part;
  });
  return { ...message, content } as Message;
}
