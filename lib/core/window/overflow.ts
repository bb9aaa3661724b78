// Recovers from a prompt that the provider finds too long: it counts differently, or has less room than was thought.
import type { Reply } from "../engine.js";
import type { Scope } from "../scope/scope.js";
import { type AgentError, hasCode } from "../values/errors.js";
import type { Message } from "../values/message.js";
import type { Count } from "./plan.js";
import { rollBack } from "./rollback.js";
import { budgetOf, type Fitted, trim } from "./trim.js";
import { groupsOf } from "./turns.js";

/** How often one step trims for an engine that says how much room there is. Any other gets one trim. */
const MOST_TRIMS = 5;

export async function resend(
  scope: Scope,
  lead: Message,
  count: Count,
  overflow: AgentError,
  send: (prompt: Fitted) => Promise<Reply>,
): Promise<Reply> {
  const countAll = async (messages: readonly Message[]): Promise<number> => {
    let tokens = 0;
    for (const message of messages) tokens += await count(message);
    return tokens;
  };
  const { turns, current } = groupsOf(scope.conversation);
  const said = await countAll(current.filter(({ role }) => role === "user"));
  const isMostlyNew = said > (await countAll(turns.flat()));
  const fixed = said + (await count(lead));

  let error: unknown = overflow;
  for (let trims = 0; hasCode(error, "context_overflow") && trims < (error.window ? MOST_TRIMS : 1); trims++) {
    const tokens = await countAll([lead, ...scope.conversation.prompt]);
    // With no figure to go by, half of what can go, goes.
    const budget = error.window ? Math.min(budgetOf(scope, error.window), tokens * 0.8) : (tokens + fixed) / 2;
    const fitted = await trim(scope, lead, Math.floor(budget), count, !error.window);
    if (fitted.tokens > budget || tokens - fixed < 1) break;
    try {
      return await send(fitted);
    } catch (later) {
      error = later;
    }
  }
  // Where the history is the larger part, it stays trimmed, and a `resume` trims it further.
  if (hasCode(error, "context_overflow") && isMostlyNew) await dropNewRequest(scope);
  throw error;
}

/** Left in the history, a message that cannot fit would later push out everything before it. */
export async function dropNewRequest(scope: Scope): Promise<void> {
  if (!scope.conversation.steps) await rollBack(scope);
}
