import { type Fitted, type Preamble, preambleMessage, promptOf } from "./budget.js";
import { clip } from "./clip.js";
import { compact } from "./compaction.js";
import { count, countAll } from "./count.js";
import type { Reply } from "./engine.js";
import { AgentError, hasCode } from "./errors.js";
import { evict, groupsOf } from "./evict.js";
import { type Message, textOf } from "./message.js";
import { rollBack } from "./rollback.js";
import type { Scope } from "./scope.js";

/** No result is cut shorter, so that the model still sees how each call went. */
const SHORTEST_RESULT = 80;

/** Fits a prompt whose bytes exceed the budget: by counting it, then compacting, evicting, and cutting results. */
export async function trim(scope: Scope, preamble: Preamble, budget: number): Promise<Fitted> {
  const lead = preambleMessage(scope, preamble);
  const fitted = await shrink(scope, lead, budget);
  if (fitted.tokens <= budget) return fitted;
  await dropNewRequest(scope);
  throw new AgentError(
    "context_overflow",
    `The request is too large: it needs ${fitted.tokens} tokens (${await count(scope, lead)} of them instructions, ` +
      `context and tools), and the budget is ${budget}. Shorten it, or raise the engine's contextWindow.`,
  );
}

/** The provider counts differently, or has less room than was thought. Trims by half, and sends once more. */
export async function trimAfterOverflow(
  scope: Scope,
  preamble: Preamble,
  overflow: AgentError,
  send: (prompt: Fitted) => Promise<Reply>,
): Promise<Reply> {
  const lead = preambleMessage(scope, preamble);
  const { turns, current } = groupsOf(scope.conversation);
  const tokens = await countAll(scope, [lead, ...promptOf(scope)]);
  const spare = await countAll(scope, [...turns.flat(), ...current.filter(({ role }) => role === "tool")]);
  const budget = Math.floor(tokens - spare / 2);
  try {
    const fitted = await shrink(scope, lead, budget);
    if (!spare || fitted.tokens > budget) throw overflow;
    return await send(fitted);
  } catch (error) {
    // Where the history is the larger part, it stays trimmed, and a `resume` trims it further.
    if (hasCode(error, "context_overflow") && (await countAll(scope, current)) > spare) await dropNewRequest(scope);
    throw error;
  }
}

/** Left in the history, a message that cannot fit would later push out everything before it. */
async function dropNewRequest(scope: Scope): Promise<void> {
  if (!scope.conversation.steps) await rollBack(scope);
}

/** If the result is still over the budget, nothing was evicted. */
async function shrink(scope: Scope, lead: Message, budget: number): Promise<Fitted> {
  const whole = promptOf(scope);
  // Counted to well within the budget, so that the next steps need no counting.
  const tokens = await countAll(scope, [lead, ...whole], budget / 2);
  if (tokens <= budget) return { messages: whole, tokens, budget };

  if (scope.blueprint.compaction) {
    // A failure has been reported as an event, and eviction takes over.
    await compact(scope, tokens, budget, (await chooseEvictions(scope, lead, budget)).length).catch(() =>
      scope.assertLive(),
    );
  }
  const leaving = await chooseEvictions(scope, lead, budget);
  const gone = new Set(leaving);
  const kept = promptOf(scope).filter((message) => !gone.has(message));
  let fitted = await cutResults(scope, lead, kept, budget);
  if (fitted.tokens > budget && scope.conversation.summary)
    fitted = await cutResults(scope, lead, kept.slice(1), budget);
  if (fitted.tokens <= budget && leaving.length) await evict(scope, leaving);
  return fitted;
}

/**
 * The oldest turns that must go, and then more down to the lower mark. The request in progress never does: a model
 * that cannot see a call it has made will make it again.
 */
async function chooseEvictions(scope: Scope, lead: Message, budget: number): Promise<Message[]> {
  const { conversation, blueprint } = scope;
  const { turns, current } = groupsOf(conversation);
  const fixed = conversation.summary ? [lead, conversation.summary] : [lead];
  let room = budget - (await countAll(scope, [...fixed, ...current]));
  if (room < 0 && turns.length) {
    // Its results must be cut whatever goes, so one huge result need not cost the whole history.
    room = Math.min(budget / 4, budget - (await countAll(scope, [...fixed, ...shorten(current, 0)])));
  }
  // Counted from the newest, so that what must go in any case is never tokenized.
  const mark = room - budget * (1 - Math.min(blueprint.trimTo ?? 1, 1));
  let [used, withinMark] = [0, 0];
  for (const turn of turns.toReversed()) {
    used += await countAll(scope, turn);
    if (used > room) return turns.slice(0, turns.length - withinMark).flat();
    if (used <= mark) withinMark++;
  }
  return [];
}

/** Shortens tool results, in the prompt only, until it fits or they are as short as they get. */
async function cutResults(scope: Scope, lead: Message, prompt: readonly Message[], budget: number): Promise<Fitted> {
  let messages = prompt;
  let limit = prompt.reduce((sum, message) => sum + (message.role === "tool" ? textOf(message).length : 0), 0);
  for (;;) {
    const tokens = await countAll(scope, [lead, ...messages], budget);
    if (tokens <= budget || limit <= SHORTEST_RESULT) return { messages, tokens, budget };
    limit *= Math.min(budget / tokens, 0.8);
    messages = shorten(prompt, limit);
  }
}

/** The last step's results are cut to `limit`, those of the step before to half of it, then a third, and so on. */
function shorten(messages: readonly Message[], limit: number): Message[] {
  let age = messages.filter(({ role }) => role === "assistant").length + 1;
  return messages.map((message) => {
    if (message.role === "assistant") age--;
    const length = Math.max(Math.floor(limit / age), SHORTEST_RESULT);
    if (message.role !== "tool" || textOf(message).length <= length) return message;
    const content = message.content.map((part) =>
      part.type === "text" ? { ...part, text: clip(part.text, length) } : part,
    );
    return { ...message, content };
  });
}
