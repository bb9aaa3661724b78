import type { ModelRequest } from "../../../core/engine.js";
import type { AgentError } from "../../../core/values/errors.js";
import type { AssistantMessage, AssistantPart, ContentPart, Message } from "../../../core/values/message.js";
import type { Target } from "../protocol.js";
import { imageOmitted, isFrom, MADE_AN_IMAGE } from "./wire.js";

/** Replies whose signatures their own provider has since refused. */
const disowned = new WeakSet<Message>();

export function isOwn(message: Message, target: Target): boolean {
  return message.role === "assistant" && isFrom(message, target) && !disowned.has(message);
}

/**
 * A signature can be bound to an account, or to all that came before it, so a new key, an eviction or changed
 * instructions would end a session for good. The blocks of a provider's tools can expire too. Once one is refused, the
 * replies so far go as another model's would.
 */
export function disownSignatures(error: AgentError, { messages }: ModelRequest, target: Target): boolean {
  const isStale =
    /signature|encrypted.(content|index)|container|srvtoolu_|server_tool_use|item (with id|'\w+' of type)/i;
  if (!isStale.test(error.message)) return false;
  const signed = messages.filter(
    (message) => isOwn(message, target) && message.content.some((part) => "meta" in part && part.meta),
  );
  for (const message of signed) disowned.add(message);
  return signed.length > 0;
}

/**
 * The parts of a reply that may go to `target`. Thinking needs its `meta`, which another model's and a partial reply's
 * lacks, and something after it. Blank text and a provider's tool need a `meta` too.
 */
export function replayable(message: AssistantMessage, target: Target, content = message.content): AssistantPart[] {
  const own = isOwn(message, target);
  const parts = content.map((part): AssistantPart => {
    if (part.type === "image" && !(own && target.vision)) return { type: "text", text: MADE_AN_IMAGE };
    return own ? part : { ...part, meta: undefined };
  });
  const kept = parts.filter(
    (part) =>
      part.meta || (part.type === "text" ? part.text.trim() : part.type === "tool_call" || part.type === "image"),
  );
  return kept.slice(0, kept.findLastIndex(({ type }) => type !== "thinking") + 1);
}

/** The parts that `target` can take: no blank text, a note for each image that it would refuse, and never nothing. */
export function readable(content: readonly ContentPart[], target: Target, formats: RegExp): ContentPart[] {
  const parts = content.flatMap((part): ContentPart | [] => {
    if (part.type === "text") return part.text.trim() ? part : [];
    if (!target.vision) return { type: "text", text: imageOmitted(target) };
    const mediaType = inlineImage(part.source)?.mediaType;
    return !mediaType || formats.test(mediaType) ? part : { type: "text", text: imageOmitted(target, mediaType) };
  });
  return parts.length ? parts : [{ type: "text", text: "(no text)" }];
}

/** The content of a `data:` URL, or `undefined` for a web URL. */
export function inlineImage(source: string): { mediaType: string; data: string } | undefined {
  const [prefix, mediaType = ""] = /^data:([^;,]*);base64,/.exec(source) ?? [];
  return prefix ? { mediaType, data: source.slice(prefix.length) } : undefined;
}

/** Neighbouring messages of one side. Tool results are on the user's. */
export interface Turn<Part> {
  readonly role: "user" | "assistant";
  readonly parts: Part[];
}

/** Turns that alternate and end with the user's. A message that encodes to nothing is left out. */
export function toTurns<Part>(
  messages: readonly Message[],
  target: Target,
  encode: (message: Message) => Part[],
): Turn<Part>[] {
  const turns: Turn<Part>[] = [];
  const add = (message: Message): void => {
    const role = message.role === "assistant" ? "assistant" : "user";
    const parts = encode(message);
    const last = turns.at(-1);
    if (last?.role === role) for (const part of parts) last.parts.push(part);
    else if (parts.length) turns.push({ role, parts });
  };
  messages.forEach(add);
  // A custom pipeline may ask for two replies in a row. A paused turn goes back as it is.
  const last = messages.at(-1);
  const isPaused = last?.role === "assistant" && last.finishReason === "paused" && isOwn(last, target);
  if (turns.at(-1)?.role !== "user" && !isPaused)
    add({ role: "user", id: "", content: [{ type: "text", text: "Continue." }] });
  return turns;
}
