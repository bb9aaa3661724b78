import { AgentError } from "../../core/values/errors.js";
import { addUsage, NO_USAGE, type Usage } from "../../core/values/message.js";
import type { Prices } from "./options.js";

export function assertPrices(prices: Prices | undefined): void {
  if (!prices || [prices.input, prices.output, prices.cacheRead ?? 0, prices.cacheWrite ?? 0].every(isPrice)) return;
  throw new AgentError("invalid_config", "prices needs input and output, each 0 or more.");
}

const isPrice = (price: number): boolean => Number.isFinite(price) && price >= 0;

/** The provider's own figure stands. */
export function priced(reported: Partial<Usage> | undefined, prices: Prices | undefined): Usage | undefined {
  const usage = reported && addUsage(NO_USAGE, reported);
  if (!usage || !prices || usage.cost !== undefined) return usage;
  const { input, output, cacheRead = input, cacheWrite = input } = prices;
  const { inputTokens, outputTokens, cachedTokens, cacheWriteTokens = 0 } = usage;
  const uncached = Math.max(inputTokens - cachedTokens - cacheWriteTokens, 0);
  const total = uncached * input + cachedTokens * cacheRead + cacheWriteTokens * cacheWrite + outputTokens * output;
  return { ...usage, cost: total / 1e6 };
}
