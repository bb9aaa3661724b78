// Makes a prompt smaller, in one large step that is logged, so that its start stays the same for many steps after.

import type { Scope } from "../scope/scope.js";
import { lazy } from "../values/lazy.js";
import type { Message } from "../values/message.js";
import { type Count, Plan } from "./plan.js";
import { groupsOf, isUnfinished } from "./turns.js";

export const loadCompaction = lazy(() => import("./compaction.js"));
const loadUnfinished = lazy(() => import("./unfinished.js"));

/** No provider caches a smaller prompt, so below it there is nothing to gain from a large step. */
const LEAST_CACHED = 2000;

export interface Fitted {
  readonly messages: readonly Message[];
  readonly tokens: number;
  readonly budget: number;
}

export function budgetOf({ blueprint, options }: Scope, window: number | undefined): number {
  if (!window) return 8000;
  const room = options.maxOutputTokens ?? blueprint.maxOutputTokens ?? Math.min(4096, window / 4);
  return Math.floor(Math.max(window - room, window / 4));
}

/** If the result is still over the budget, nothing but compaction has changed the prompt. */
export async function trim(
  scope: Scope,
  lead: Message,
  budget: number,
  count: Count,
  justEnough?: boolean,
): Promise<Fitted> {
  const { trimTo = budget < LEAST_CACHED ? 1 : 0.5, compaction } = scope.blueprint;
  const mark = budget * (justEnough ? 1 : Math.min(trimTo, 1));
  let plan = await new Plan(scope, count).start(lead, budget);
  if (plan.tokens > budget && compaction) {
    const size = { tokens: Math.round(plan.tokens), budget, count };
    plan.evictTurns(mark);
    // A failure has been reported as an event, and eviction takes over.
    await (await loadCompaction()).compact(scope, size, plan.leaving.length).catch(() => scope.assertLive());
    plan = await new Plan(scope, count).start(lead, budget);
  }
  if (plan.tokens > budget) await giveWay(plan, scope, budget, mark);

  const { summary } = scope.conversation;
  const dropsSummary = summary && plan.tokens > budget;
  const tokens = Math.floor(plan.tokens - (dropsSummary ? await count(summary) : 0));
  if (tokens <= budget) await plan.commit();
  return { messages: scope.conversation.prompt.slice(dropsSummary ? 1 : 0), tokens, budget };
}

/** What matters least goes first: the bulk of earlier turns, then those turns, and only then work in progress. */
async function giveWay(plan: Plan, scope: Scope, budget: number, mark: number): Promise<void> {
  const { turns, steps } = groupsOf(scope.conversation);
  await plan.cutOldest(turns.slice(0, -1).flat(), mark);
  if (plan.tokens > budget) await plan.cutOldest(turns.at(-1) ?? [], mark);
  // The last turn stays if it fits, and a long request leaves some room.
  const rest = plan.tokens - plan.weightOf(turns.flat());
  const withLast = Math.min(budget, rest + plan.weightOf(turns.at(-1)));
  plan.evictTurns(Math.max(mark, rest + (steps.length ? budget / 4 : 0), withLast));
  if (turns.some(isUnfinished) || (steps.length && plan.tokens > (steps.length > 1 ? mark : budget))) {
    await (await loadUnfinished()).trimWork(plan, scope, budget, mark);
  }
  plan.evictTurns(budget);
}
