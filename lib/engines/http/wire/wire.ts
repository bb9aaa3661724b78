// This folder has the pieces that the protocols share for writing a request and reading a reply: call ids, replayed
// history, schemas, and a reply in the making.
import type { Reply } from "../../../core/engine.js";
import type { AssistantMessage, Citation, FinishReason, ToolCall } from "../../../core/values/message.js";
import { IMAGE_OMITTED } from "../../../core/values/text.js";
import type { Target } from "../protocol.js";

/** Whether this model on this server wrote a reply. One that does not name its server is given the benefit. */
export function isFrom({ model, server }: AssistantMessage, target: Target): boolean {
  return model === target.id && (server ?? target.server) === target.server;
}

/** JSON with no half of a surrogate pair in it, which providers refuse. */
export function stringify(value: unknown): string {
  const json = JSON.stringify(value);
  // Whole pairs are never escaped, so every escaped surrogate is a lone one.
  return json.includes("\\ud")
    ? json.replace(/\\\\|\\ud[89a-f]../g, (match) => (match.length > 2 ? "\ufffd" : match))
    : json;
}

/** A model may call a tool by any name at all, and providers refuse some names when they come back. */
export function wireName(name: string): string {
  return name.replace(/[^\w-]/g, "_").slice(0, 64) || "unknown";
}

/** Every call is sent again at every step, so it is written out only once. */
const functions = new WeakMap<ToolCall, { name: string; arguments: string }>();

export function functionOf(call: ToolCall): { name: string; arguments: string } {
  let known = functions.get(call);
  if (!known) {
    known = { name: wireName(call.name), arguments: stringify(call.input) };
    functions.set(call, known);
  }
  return known;
}

/**
 * The ids that one request's calls go by. A call keeps its provider's id where this model made it, it is legible and
 * no earlier call has it. Any other gets 9 letters and digits of our own id: the only shape that every provider accepts.
 */
export class WireIds {
  readonly #byCall = new Map<string, string>();
  readonly #used = new Set<string>();
  readonly #target: Target;

  constructor(target: Target) {
    this.#target = target;
  }

  assign({ id, providerId }: ToolCall, message: AssistantMessage): string {
    const isUsable =
      providerId && isFrom(message, this.#target) && !this.#used.has(providerId) && !/[^!-~]/.test(providerId);
    const wireId = isUsable ? providerId : id.slice(-9);
    this.#used.add(wireId);
    this.#byCall.set(id, wireId);
    return wireId;
  }

  of(callId: string): string {
    return this.#byCall.get(callId) ?? callId.slice(-9);
  }
}

/** A token count from a server, which is summed and stored, and so must be a number. */
export function countOf(value: unknown): number {
  return Number.isFinite(value) ? (value as number) : 0;
}

/** `value` if it is a string with something in it. A server's fields are not always what its types say. */
export const stringIn = (value: unknown): string | undefined => (typeof value === "string" && value) || undefined;

/** Whether `type` can name a kind of block that is new to us, and so may go back as it came. */
export const isKind = (type: unknown): boolean => typeof type === "string" && /^[a-z][a-z_\d]+$/.test(type);

/** Checks the type of each field, and gives `[]` if nothing names the source. */
export function citationOf({ url, title, quote, start, end }: { [Key in keyof Citation]: unknown }): Citation[] {
  if (!stringIn(url) && !stringIn(title) && !stringIn(quote)) return [];
  const span = countOf(end) > countOf(start) && { start: countOf(start), end: countOf(end) };
  return [{ url: stringIn(url), title: stringIn(title), quote: stringIn(quote), ...span }];
}

/** A refusal or a filter can end a reply anywhere, even inside a call, so none of its calls run. */
export function finishReply(content: Reply["content"], finishReason?: FinishReason, usage?: Reply["usage"]): Reply {
  const isBlocked = finishReason === "refusal" || finishReason === "safety";
  return { content: content.filter(({ type }) => !isBlocked || type !== "tool_call"), finishReason, usage };
}

/** Stands in for an image in another model's reply. */
export const MADE_AN_IMAGE = "[I made an image here.]";

/** Warns, and gives the note that stands in for an image which the model cannot take. */
export function imageOmitted({ model, warn }: Target, mediaType?: string): string {
  warn("prompt", `${model} does not take ${mediaType ?? "images"}, so a note stands in each one's place.`);
  return mediaType ? `${IMAGE_OMITTED} This model does not take ${mediaType}.` : IMAGE_OMITTED;
}
