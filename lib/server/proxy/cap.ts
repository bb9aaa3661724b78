import type { Facts } from "../../engines/facts/facts.js";
import { type Api, CHAT, type Fields, GENERATE_CONTENT, groupOf, MESSAGES, RESPONSES } from "./apis.js";

/** What a thinking budget must leave for the answer. It is also the least budget that Claude takes. */
const LEAST_TOKENS = 1024;

/** Every output limit that the body names. */
export function limitsIn(body: Fields): unknown[] {
  const { max_tokens, max_completion_tokens, max_output_tokens, generationConfig } = body;
  const limits = [max_tokens, max_completion_tokens, max_output_tokens, groupOf(generationConfig).maxOutputTokens];
  return limits.filter((limit) => limit != null);
}

/**
 * The body with an output limit of at most `cap`, or why it can have none. A reply that reaches the limit says so
 * itself. Less thinking would not show, so a budget that does not fit is refused, in words from which an engine learns
 * to lower it and to warn.
 */
export function capped(body: Fields, api: Api, cap: number, facts: Facts): Fields | string {
  const limits = limitsIn(body);
  // To llama.cpp, a limit of -1 means none.
  if (!limits.every((limit) => Number.isInteger(limit) && Number(limit) > 0)) {
    return "The output limit must be a whole number above 0.";
  }
  const limit = Math.min(cap, ...(limits as number[]));

  const config = groupOf(body.generationConfig);
  const budget = Number(groupOf(body.thinking).budget_tokens ?? groupOf(config.thinkingConfig).thinkingBudget);
  const isLowered = !limits.includes(limit);
  if (isLowered && budget > Math.max(cap - LEAST_TOKENS, 0)) {
    if (cap < 2 * LEAST_TOKENS) return "The proxy's output limit leaves no room for thinking.";
    return api === MESSAGES
      ? `At this proxy max_tokens is at most ${cap}, which leaves too little room for that thinking budget.`
      : `At this proxy the thinking budget must be between 512 and ${cap - LEAST_TOKENS}.`;
  }

  if (api === GENERATE_CONTENT) return { ...body, generationConfig: { ...config, maxOutputTokens: limit } };
  if (api === RESPONSES) return { ...body, max_output_tokens: limit };
  // The page does not choose the field, since it could choose one that the server ignores.
  const field = (api === CHAT && facts.outputLimitField) || "max_tokens";
  return { ...body, max_tokens: undefined, max_completion_tokens: undefined, [field]: limit };
}
