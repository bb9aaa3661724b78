import { type Fitted, type Preamble, preambleMessage, promptOf } from "./budget.js";
import { clip } from "./clip.js";
import { compact } from "./compaction.js";
import { count, countAll } from "./count.js";
import { AgentError, hasCode } from "./errors.js";
import { evict, evictable } from "./evict.js";
import { type Message, textOf } from "./message.js";
import { rollBack } from "./request.js";
import type { Scope } from "./scope.js";

/** Fits a prompt whose bytes exceed the budget: by counting it, then compacting, evicting, and cutting results. */
export async function trim(scope: Scope, preamble: Preamble, budget: number): Promise<Fitted> {
  try {
    return await shrink(scope, preamble, budget);
  } catch (error) {
    // Left in the history, a message that cannot fit would later push out everything before it.
    if (hasCode(error, "context_overflow") && !scope.conversation.steps) await rollBack(scope);
    throw error;
  }
}

/** The provider counts differently, or has less room than was thought. Halves what can go, or throws `overflow`. */
export async function trimAfterOverflow(scope: Scope, preamble: Preamble, overflow: AgentError): Promise<Fitted> {
  const tokens = await countAll(scope, [preambleMessage(scope, preamble), ...promptOf(scope)]);
  const { turns, steps } = evictable(scope.conversation);
  const spare = await countAll(scope, [...turns, ...steps].flat());
  return shrink(scope, preamble, Math.floor(tokens - (spare || tokens) / 2)).catch((error: unknown) => {
    throw hasCode(error, "context_overflow") ? overflow : error;
  });
}

async function shrink(scope: Scope, preamble: Preamble, budget: number): Promise<Fitted> {
  const lead = preambleMessage(scope, preamble);
  const total = (): Promise<number> => countAll(scope, [lead, ...promptOf(scope)], budget);
  let tokens = await total();
  if (tokens <= budget) return { messages: promptOf(scope), tokens, budget };

  let leaving = await chooseEvictions(scope, tokens, budget);
  // Checked before anything is evicted, so that a request that cannot fit costs no history.
  const gone = new Set([...leaving, scope.conversation.summary]);
  await cutResults(
    scope,
    lead,
    promptOf(scope).filter((message) => !gone.has(message)),
    budget,
  );

  if (scope.blueprint.compaction) {
    await compact(scope, tokens, budget, leaving.length).catch(() => scope.assertLive());
    tokens = await total();
    leaving = await chooseEvictions(scope, tokens, budget);
  }
  if (leaving.length) await evict(scope, leaving);
  return cutResults(scope, lead, promptOf(scope), budget).catch((error: unknown) => {
    if (!scope.conversation.summary) throw error;
    return cutResults(scope, lead, promptOf(scope).slice(1), budget); // No room even for the summary.
  });
}

/** The oldest messages that must go for the rest to fit, and then to reach the lower mark. */
async function chooseEvictions(scope: Scope, tokens: number, budget: number): Promise<Message[]> {
  const mark = budget * Math.min(scope.blueprint.trimTo ?? 1, 1);
  const { turns, steps } = evictable(scope.conversation);
  const leaving: Message[] = [];
  let left = tokens;
  for (const groups of [turns, steps]) {
    if (left <= budget) break;
    for (const group of groups) {
      if (left <= mark) break;
      leaving.push(...group);
      left -= await countAll(scope, group);
    }
  }
  return leaving;
}

/** The last resort: shortens tool results, in the prompt only. Throws if that is not enough. */
async function cutResults(scope: Scope, lead: Message, prompt: readonly Message[], budget: number): Promise<Fitted> {
  let messages = prompt;
  let limit = Math.max(0, ...prompt.map((message) => (message.role === "tool" ? textOf(message).length : 0)));
  for (;;) {
    const tokens = await countAll(scope, [lead, ...messages], budget);
    if (tokens <= budget) return { messages, tokens, budget };
    if (limit < 100) {
      const share = `${await count(scope, lead)} of them instructions, context and tools`;
      throw new AgentError(
        "context_overflow",
        `The request is too large: it needs ${tokens} tokens (${share}), and the budget is ${budget}. ` +
          "Shorten it, or set the engine's contextWindow or the agent's tokenBudget.",
      );
    }
    limit = Math.floor(limit * Math.min(budget / tokens, 0.9));
    messages = prompt.map((message) => {
      if (message.role !== "tool") return message;
      const content = message.content.map((part) =>
        part.type === "text" ? { ...part, text: clip(part.text, limit) } : part,
      );
      return { ...message, content };
    });
  }
}
