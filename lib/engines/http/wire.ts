import type { ModelRequest, Reply } from "../../core/engine.js";
import type { AssistantMessage, FinishReason, ToolCall } from "../../core/message.js";
import type { Target } from "./protocol.js";

/** Google's documented stand-in for the signature of a call that Gemini did not make. */
export const NO_SIGNATURE = "skip_thought_signature_validator";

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

  assign({ id, providerId }: ToolCall, { model }: AssistantMessage): string {
    const isUsable =
      providerId && model === this.#target.id && !this.#used.has(providerId) && !/[^!-~]/.test(providerId);
    const wireId = isUsable ? providerId : id.slice(-9);
    this.#used.add(wireId);
    this.#byCall.set(id, wireId);
    return wireId;
  }

  of(callId: string): string {
    return this.#byCall.get(callId) ?? callId.slice(-9);
  }
}

/** The budget in tokens that each effort level stands for. */
export const THINKING_BUDGETS = { low: 2048, medium: 8192, high: 16_384 };

export function effortOf(thinking: NonNullable<ModelRequest["thinking"]>): "none" | "low" | "medium" | "high" {
  if (typeof thinking === "string") return thinking === "off" ? "none" : thinking;
  const { low, medium } = THINKING_BUDGETS;
  return thinking <= 0 ? "none" : thinking <= low ? "low" : thinking <= medium ? "medium" : "high";
}

/** A token count from a server, which is summed and stored, and so must be a number. */
export function countOf(value: unknown): number {
  return Number.isFinite(value) ? (value as number) : 0;
}

/** A refusal or a filter can end a reply anywhere, even inside a call, so none of its calls run. */
export function finishReply(content: Reply["content"], finishReason?: FinishReason, usage?: Reply["usage"]): Reply {
  const isBlocked = finishReason === "refusal" || finishReason === "safety";
  return { content: content.filter(({ type }) => !isBlocked || type !== "tool_call"), finishReason, usage };
}
