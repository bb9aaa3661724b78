// This folder decides what fits in the context window. A prompt is weighed at every step, and when it is too large,
// `trim.ts` shortens or evicts what matters least. Every cut is logged, so the prompt's start stays the same.
import type { CompactionOptions } from "../agent.js";
import type { Reply } from "../engine.js";
import type { Preamble } from "../scope/plugins.js";
import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import { lazy } from "../values/lazy.js";
import type { Message } from "../values/message.js";
import { calibrate, sizeOf, sum, type Weigh } from "./estimate.js";
import type { Count } from "./plan.js";
import { budgetOf, type Fitted, loadCompaction, trim } from "./trim.js";

const loadTokenizer = lazy(() => import("./tokenizer.js"));
export const loadWithdraw = lazy(() => import("./withdraw.js"));
const loadOverflow = lazy(() => import("./overflow.js"));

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
    return this.#estimate ?? (await loadTokenizer()).tokenCounter(this.#scope);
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
      fitted = await trim(scope, this.lead, budget, (await loadTokenizer()).tokenCounter(scope));
    }
    if (fitted.tokens <= budget) return fitted;
    await (await loadOverflow()).dropNewRequest(scope);
    const needs = `it needs ${fitted.tokens} tokens with its instructions and tools, and the budget is ${budget}`;
    throw new AgentError(
      "context_overflow",
      `The request is too large: ${needs}. Shorten it, or use a larger context window.`,
    );
  }

  /** Has the model summarise the older messages, however small the prompt is. */
  async compact(options?: CompactionOptions): Promise<void> {
    const size = { ...(await this.measure()), count: await this.counter() };
    await (await loadCompaction()).compact(this.#scope, size, 0, options);
  }

  /** After the provider has found the prompt too long: trims it, and sends it again. */
  async resend(overflow: AgentError, send: (prompt: Fitted) => Promise<Reply>): Promise<Reply> {
    return (await loadOverflow()).resend(this.#scope, this.lead, await this.counter(), overflow, send);
  }
}
