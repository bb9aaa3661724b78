import type { ModelRequest } from "../../core/engine.js";
import type { AssistantMessage, ToolCall } from "../../core/message.js";
import type { Target } from "./protocol.js";

/** Stands in for an image that is already in the history of a model without vision. */
export const IMAGE_OMITTED = "[image omitted]";

/** JSON with no half of a surrogate pair in it, which providers refuse. */
export function stringify(value: unknown): string {
  const json = JSON.stringify(value);
  // Whole pairs are never escaped, so every escaped surrogate is a lone one.
  return json.includes("\\ud")
    ? json.replace(/\\\\|\\ud[89a-f]../g, (match) => (match.length > 2 ? "\ufffd" : match))
    : json;
}

export function systemPrompt({ instructions, context }: ModelRequest): string {
  return instructions && context ? `${instructions}\n\n${context}` : instructions || context;
}

/** A model may call a tool by any name at all, and providers refuse some names when they come back. */
export function wireName(name: string): string {
  return name.replace(/[^\w-]/g, "_").slice(0, 64) || "unknown";
}

/**
 * The ids that one request's calls go by. A call keeps its provider's id where this model made it and no earlier call
 * has it. Any other gets 9 letters and digits of our own id: the only shape that every provider accepts.
 */
export class WireIds {
  readonly #byCall = new Map<string, string>();
  readonly #used = new Set<string>();
  readonly #target: Target;

  constructor(target: Target) {
    this.#target = target;
  }

  assign({ id, providerId }: ToolCall, { model }: AssistantMessage): string {
    const wireId = providerId && model === this.#target.id && !this.#used.has(providerId) ? providerId : id.slice(-9);
    this.#used.add(wireId);
    this.#byCall.set(id, wireId);
    return wireId;
  }

  of(callId: string): string {
    return this.#byCall.get(callId) ?? callId.slice(-9);
  }
}

export function effortOf(thinking: NonNullable<ModelRequest["thinking"]>): "none" | "low" | "medium" | "high" {
  if (typeof thinking === "string") return thinking === "off" ? "none" : thinking;
  return thinking <= 0 ? "none" : thinking <= 2048 ? "low" : thinking <= 8192 ? "medium" : "high";
}
