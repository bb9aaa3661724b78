import type { ModelRequest } from "../../core/engine.js";
import type { Target } from "../http/protocol.js";
import { effortOf } from "../http/wire.js";

type Effort = ReturnType<typeof effortOf> | "minimal";

export const OPENAI_URL = "https://api.openai.com/v1";

/** Each family's smallest input window. */
export function windowOf(model: string): number | undefined {
  if (/^gpt-4\.1/.test(model)) return 1_000_000;
  if (/^gpt-[5-9](?!.*chat)/.test(model)) return 272_000;
  return /^(gpt-(4o|4-turbo|5)|o[134])/.test(model) ? 128_000 : undefined;
}

/** `false` for OpenAI's models that refuse any setting for reasoning. */
export function canReason(model: string): boolean {
  return !/^(gpt-[34]|chatgpt|gpt-5-chat)/.test(model);
}

/** The effort and temperature that a model takes. One that cannot stop reasoning gets its least. */
export function reasoningOf(
  { thinking, temperature }: ModelRequest,
  model: string,
): { effort?: Effort; temperature?: number } {
  if (!canReason(model)) return { temperature };
  let effort: Effort | undefined = thinking === undefined ? thinking : effortOf(thinking);
  if (effort === "none" && /^(o\d|gpt-.*(codex|oss))/.test(model)) effort = "low";
  if (effort === "none" && /^gpt-5(-|$)/.test(model)) effort = "minimal";
  // OpenAI's models refuse a temperature while they reason.
  return effort !== "none" && /^(gpt-[5-9]|o\d)/.test(model) ? { effort } : { effort, temperature };
}

export function authHeaders(apiKey: string | undefined, { baseURL }: Target): Record<string, string> {
  if (!apiKey) return {};
  // Azure's deployment URLs take a key in a header of their own, and only Entra tokens (JWTs) as a bearer.
  const isAzureKey = baseURL.pathname.includes("/openai/deployments/") && !apiKey.includes(".");
  return isAzureKey ? { "api-key": apiKey } : { authorization: `Bearer ${apiKey}` };
}
