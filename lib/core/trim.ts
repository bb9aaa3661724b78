// Makes a prompt smaller, in one large step that is logged, so that its start stays the same for many steps after.
import type { Fitted } from "./budget.js";
import { groupsOf } from "./evict.js";
import { loadExtras } from "./load-extras.js";
import type { Message } from "./message.js";
import { type Count, Plan } from "./plan.js";
import type { Scope } from "./scope.js";

/** No provider caches a smaller prompt, so below it there is nothing to gain from a large step. */
const LEAST_CACHED = 2000;

export async function countAll(messages: readonly Message[], count: Count): Promise<number> {
  let tokens = 0;
  for (const message of messages) tokens += await count(message);
  return tokens;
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
  let plan = await new Plan(scope, count).start(lead);
  if (plan.tokens > budget && compaction) {
    const size = { tokens: Math.round(plan.tokens), budget, count };
    plan.evictTurns(mark);
    // A failure has been reported as an event, and eviction takes over.
    await (await loadExtras()).compact(scope, size, plan.leaving.length).catch(() => scope.assertLive());
    plan = await new Plan(scope, count).start(lead);
  }
  if (plan.tokens > budget) await giveWay(plan, scope, budget, mark);

  const { summary } = scope.conversation;
  const dropsSummary = summary && plan.tokens > budget;
  const tokens = Math.floor(plan.tokens - (dropsSummary ? await count(summary) : 0));
  if (tokens <= budget) await plan.commit();
  return { messages: scope.conversation.prompt.slice(dropsSummary ? 1 : 0), tokens, budget };
}

/** What matters least goes first. */
async function giveWay(plan: Plan, scope: Scope, budget: number, mark: number): Promise<void> {
  const { turns, current, steps } = groupsOf(scope.conversation);
  const older = steps.slice(0, -1);
  // The bulk of earlier turns, and then those turns. The last stays if it fits, and a long request leaves some room.
  await plan.stub(turns.slice(0, -1).flat(), mark);
  if (plan.tokens > budget) await plan.stub(turns.at(-1) ?? [], mark);
  const rest = plan.tokens - plan.weightOf(turns.flat());
  plan.evictTurns(
    Math.max(mark, rest + (steps.length ? budget / 4 : 0), Math.min(budget, rest + plan.weightOf(turns.at(-1)))),
  );
  // The bulk of this request's earlier steps. They come fast, so this goes further.
  await plan.stub(older.flat(), mark * 0.8);
  if (plan.weightOf(older.flat()) > budget * 0.4 && plan.tokens > budget * 0.75) {
    plan.evictTurns(0);
    if (plan.weightOf(older.flat()) > budget * 0.7) await plan.evictSteps(older, budget);
  }
  if (steps.length)
    await plan.squeeze([...current.filter(({ role }) => role === "user"), ...(steps.at(-1) ?? [])], budget);
  plan.evictTurns(budget);
  if (plan.tokens > budget && older.length) await plan.evictSteps(older, budget);
}
