import type { Usage } from "../../core/values/message.js";
import { countOf } from "../http/wire/wire.js";

/** Every name that some compatible server gives to a count. The first two pairs are those of OpenAI's two APIs. */
export interface WireUsage {
  prompt_tokens?: number;
  completion_tokens?: number;
  input_tokens?: number;
  output_tokens?: number;
  prompt_tokens_details?: InputDetails | null;
  input_tokens_details?: InputDetails | null;
  completion_tokens_details?: OutputDetails | null;
  output_tokens_details?: OutputDetails | null;
  /** DeepSeek */
  prompt_cache_hit_tokens?: number;
  /** Kimi and Together */
  cached_tokens?: number;
  /** Mistral */
  num_cached_tokens?: number;
  /** Gateways to Claude */
  cache_read_input_tokens?: number;
  cache_creation_input_tokens?: number;
  /** SGLang */
  reasoning_tokens?: number;
  /** OpenRouter's is a number, and Perplexity's an object. */
  cost?: number | { total_cost?: number };
  /** xAI */
  cost_in_usd_ticks?: number;
}
interface InputDetails {
  cached_tokens?: number;
  cache_write_tokens?: number;
}
interface OutputDetails {
  reasoning_tokens?: number;
}

const TICKS_PER_DOLLAR = 1e10;

const firstOf = (...counts: unknown[]): number => countOf(counts.find(countOf));

/** Counts may come in several chunks, each with zeros for the rest, so what is `known` stands until it is replaced. */
export function readUsage(usage: WireUsage, known?: Partial<Usage>): Partial<Usage> {
  const input = usage.prompt_tokens_details ?? usage.input_tokens_details;
  const output = usage.completion_tokens_details ?? usage.output_tokens_details;
  const cached = [
    usage.prompt_cache_hit_tokens,
    usage.cached_tokens,
    usage.num_cached_tokens,
    usage.cache_read_input_tokens,
  ];
  const { cost, cost_in_usd_ticks: ticks = Number.NaN } = usage;
  return {
    inputTokens: firstOf(usage.prompt_tokens, usage.input_tokens, known?.inputTokens),
    outputTokens: firstOf(usage.completion_tokens, usage.output_tokens, known?.outputTokens),
    cachedTokens: firstOf(input?.cached_tokens, ...cached, known?.cachedTokens),
    reasoningTokens: firstOf(output?.reasoning_tokens, usage.reasoning_tokens, known?.reasoningTokens),
    cacheWriteTokens: firstOf(input?.cache_write_tokens, usage.cache_creation_input_tokens, known?.cacheWriteTokens),
    cost: [typeof cost === "object" ? cost?.total_cost : cost, ticks && ticks / TICKS_PER_DOLLAR, known?.cost].find(
      Number.isFinite,
    ),
  };
}
