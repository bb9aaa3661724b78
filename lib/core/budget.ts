import type { ModelRequest, Reply } from "./engine.js";
import { AgentError, hasCode } from "./errors.js";
import { calibrate, sizeOf, sum, type Weigh } from "./estimate.js";
import { groupsOf } from "./evict.js";
import { loadExtras } from "./load-extras.js";
import type { Message } from "./message.js";
import type { Count } from "./plan.js";
import { rollBack } from "./rollback.js";
import type { Scope } from "./scope.js";
import { countAll, trim } from "./trim.js";

/** The part of a prompt that comes before the history. */
export type Preamble = Pick<ModelRequest, "instructions" | "context" | "tools">;

export interface Fitted {
  readonly messages: readonly Message[];
  readonly tokens: number;
  readonly budget: number;
}

/** How often one step trims for an engine that says how much room there is. Any other gets one trim. */
const MOST_OVERFLOWS = 5;

function budgetOf({ blueprint, options }: Scope, window: number | undefined): number {
  if (!window) return 8000;
  const room = options.maxOutputTokens ?? blueprint.maxOutputTokens ?? Math.min(4096, window / 4);
  return Math.floor(Math.max(window - room, window / 4));
}

type Lead = Preamble & Message;

/** Each conversation's last preamble. */
const leads = new WeakMap<object, Lead>();

/** One step's prompt, and the ways to make it fit. */
export class Prompt {
  /** The preamble as a message, so that it is weighed like one. */
  readonly lead: Lead;
  /** Missing where a tokenizer must count. */
  readonly #estimate?: Weigh;
  readonly #scope: Scope;

  constructor(scope: Scope, preamble: Preamble) {
    const { conversation, blueprint, engine } = scope;
    const { instructions, context, tools } = preamble;
    const last = leads.get(conversation);
    const isSame = last?.instructions === instructions && last.context === context && last.tools === tools;
    const text = isSame ? "" : `${instructions}\n${context}\n${tools.length ? JSON.stringify(tools) : ""}`;
    this.lead = isSame ? last : { ...preamble, role: "user", id: "preamble", content: [{ type: "text", text }] };
    leads.set(conversation, this.lead);
    this.#scope = scope;

    const { prompt, measured, hasUsage, messages } = conversation;
    // A server is expected to report usage, until a reply has come without.
    const hasReports = hasUsage || (engine.findWindow && messages.length < 2);
    if (blueprint.tokenizer || engine.tokenizer || !hasReports) return;
    const at = measured ? prompt.findLastIndex(({ id }) => id === measured.id) : -1;
    const counted = at < 0 ? [] : [last ?? this.lead, ...prompt.slice(0, at)];
    this.#estimate = calibrate(counted, measured?.usage.inputTokens ?? 0, prompt.slice(at));
  }

  /** By the provider's reports where there are any. A tokenizer loads only where there are none. */
  async counter(): Promise<Count> {
    return this.#estimate ?? (await loadExtras()).tokenCounter(this.#scope);
  }

  /** The prompt as it is. Where a tokenizer must count, its size is only an upper bound. */
  async measure(): Promise<Fitted> {
    const scope = this.#scope;
    const { blueprint, engine, conversation, context } = scope;
    const messages = conversation.prompt;
    const weigh = this.#estimate ?? ((message: Message): number => sizeOf(message).atMost);
    const tokens = Math.round(weigh(this.lead) + sum(messages, weigh));
    const budget =
      blueprint.tokenBudget ??
      budgetOf(scope, (await engine.findWindow?.(tokens, context.signal)) ?? engine.contextWindow);
    return { messages, tokens, budget };
  }

  async fit(): Promise<Fitted> {
    const scope = this.#scope;
    const whole = await this.measure();
    const { budget } = whole;
    if (whole.tokens <= budget) return whole;
    let fitted = await trim(scope, this.lead, budget, await this.counter());
    // No request is refused on an estimate.
    if (fitted.tokens > budget && this.#estimate) {
      fitted = await trim(scope, this.lead, budget, (await loadExtras()).tokenCounter(scope));
    }
    if (fitted.tokens <= budget) return fitted;
    await this.#dropNewRequest();
    const needs = `it needs ${fitted.tokens} tokens with its instructions and tools, and the budget is ${budget}`;
    throw new AgentError(
      "context_overflow",
      `The request is too large: ${needs}. Shorten it, or use a larger context window.`,
    );
  }

  /** The provider counts differently, or has less room than was thought. Trims, and sends again. */
  async resend(overflow: AgentError, send: (prompt: Fitted) => Promise<Reply>): Promise<Reply> {
    const scope = this.#scope;
    const count = await this.counter();
    const { turns, current } = groupsOf(scope.conversation);
    const request = await countAll(
      current.filter(({ role }) => role === "user"),
      count,
    );
    const isMostlyNew = request > (await countAll(turns.flat(), count));
    let error: unknown = overflow;
    for (let tries = 0; hasCode(error, "context_overflow") && tries < (error.window ? MOST_OVERFLOWS : 1); tries++) {
      const tokens = await countAll([this.lead, ...scope.conversation.prompt], count);
      const fixed = request + (await count(this.lead));
      const budget = Math.floor(
        error.window ? Math.min(budgetOf(scope, error.window), tokens * 0.8) : (tokens + fixed) / 2,
      );
      const fitted = await trim(scope, this.lead, budget, count, !error.window);
      if (fitted.tokens > budget || tokens - fixed < 1) break;
      try {
        return await send(fitted);
      } catch (later) {
        error = later;
      }
    }
    // Where the history is the larger part, it stays trimmed, and a `resume` trims it further.
    if (hasCode(error, "context_overflow") && isMostlyNew) await this.#dropNewRequest();
    throw error;
  }

  /** Left in the history, a message that cannot fit would later push out everything before it. */
  async #dropNewRequest(): Promise<void> {
    if (!this.#scope.conversation.steps) await rollBack(this.#scope);
  }
}
