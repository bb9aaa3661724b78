// A message's size without a tokenizer.
import type { Message } from "../values/message.js";

const TOKENS_PER_MESSAGE = 4;
export const TOKENS_PER_IMAGE = 1200;

/** Gives a message's size in tokens. */
export type Weigh = (message: Message) => number;

/** The text of a message as it is sent, and the tokens that it costs on top of that. */
export function textAndExtra({ content }: Message): [text: string, extra: number] {
  const hasCalls = content.some(({ type }) => type === "tool_call");
  let text = "";
  let extra = TOKENS_PER_MESSAGE;
  for (const part of content) {
    if (part.type === "image") extra += TOKENS_PER_IMAGE;
    else if (part.type === "tool_call") text += part.name + JSON.stringify(part.input);
    else if (part.type === "provider_tool") text += JSON.stringify(part.meta ?? "");
    // Thinking goes back only beside calls, and only where the provider asks for it.
    else if (part.type === "text" || (hasCalls && part.meta)) text += part.text;
  }
  return [text, extra];
}

const bytesIn = (text: string): number =>
  /[\x80-\uffff]/.test(text) ? new TextEncoder().encode(text).length : text.length;

/** A token is about four characters of English, and about one of Chinese. */
export const likelyTokensIn = (text: string): number => text.length / 4 + (bytesIn(text) - text.length) * 0.4;

interface Size {
  /** No tokenizer gives more, since a token is at least one byte. */
  readonly atMost: number;
  readonly likely: number;
}

const sizes = new WeakMap<Message, Size>();

function sizeOf(message: Message): Size {
  let size = sizes.get(message);
  if (!size) {
    const [text, extra] = textAndExtra(message);
    size = { atMost: extra + bytesIn(text), likely: extra + likelyTokensIn(text) };
    sizes.set(message, size);
  }
  return size;
}

export const sum = (messages: readonly Message[], weigh: Weigh): number =>
  messages.reduce((total, message) => total + weigh(message), 0);

export const atMost: Weigh = (message) => sizeOf(message).atMost;
export const likely: Weigh = (message) => sizeOf(message).likely;

/** Keeps the overhead of a short prompt from passing for dense text. In tokens. */
const SMOOTHING = 2000;

/**
 * What to multiply an estimate by, given that a provider `reported` so many tokens for a prompt `estimated` so: for a
 * message of that prompt, and for a new one.
 */
export function ratesOf(estimated: number, reported: number): [counted: number, added: number] {
  // So low a figure is not for the whole prompt.
  if (!reported || reported < estimated / 3) return [1, 1];
  return [reported / estimated, Math.min((reported + SMOOTHING) / (estimated + SMOOTHING), 2)];
}
