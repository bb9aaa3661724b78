// The models of Anthropic's Messages API. Windows are from dist/providers/data in @earendil-works/pi-ai 1.10.0, and all
// else is from src/anthropic-model-catalog.ts in @ai-sdk/anthropic 4.0.119.
import { LOCAL_HOST, type Row, SLOW_SERVER } from "./facts.js";

const BUDGETS = [1024, Number.POSITIVE_INFINITY] as const;

export const CLAUDE_ROWS: readonly Row[] = [
  // A compatible server's model gets the rules of Claude 4.5.
  {
    efforts: ["none"],
    budgets: BUDGETS,
    thinkingOff: "disabled",
    thinkingRulesOut: "forced calls",
    fixedTemperature: true,
    maxTemperature: 1,
    bindsTools: true,
    outputSchema: "always",
    maxOutputTokens: 32_000,
  },
  // A Claude that no later row names is taken to be like the newest.
  { model: /claude/, contextWindow: 1_000_000, maxOutputTokens: 128_000 },
  {
    model: /claude-(?!3|\w+-4|instant|v?2)/,
    efforts: ["low", "medium", "high"],
    budgets: undefined,
    thinksByDefault: true,
    thinkingRulesOut: undefined,
    toolChoices: ["none"],
    refuses: ["temperature"],
  },
  { model: /claude-(sonnet-5[-.]5)/, efforts: ["none", "low", "medium", "high"], thinkingOff: "between_tools" },
  { model: /claude-(\w+-5(?![-.]\d(?!\d))|haiku-5)/, toolChoices: ["none", "required", "named"] },
  {
    model: /claude-((opus|sonnet)-5(?![-.]\d(?!\d))|haiku-5|\w+-4[-.][6-9](?!\d))/,
    efforts: ["none", "low", "medium", "high"],
  },
  { model: /claude-\w+-4[-.][7-9](?!\d)/, budgets: undefined, refuses: ["temperature"] },
  { model: /claude-(3|\w+-4(?![-.][6-9](?!\d)))/, contextWindow: 200_000, maxOutputTokens: 64_000 },
  { model: /claude-(3|\w+-4(?![-.][5-9](?!\d)))/, outputSchema: "never" },
  { model: /claude-opus-4(?![-.][5-9](?!\d))/, maxOutputTokens: 32_000 },
  { model: /claude-3(?![-.]7)/, efforts: [], budgets: undefined, maxOutputTokens: 4096 },
  { model: /claude-3[-.]5/, maxOutputTokens: 8192 },

  { server: LOCAL_HOST, ...SLOW_SERVER },
];
