// This folder decides what fits in the context window. A prompt is weighed at every step, and when it is too large,
// `trim.ts` shortens or evicts what matters least. Every cut is logged, so the prompt's start stays the same.
import type { CompactionOptions } from "../agent.js";
import type { Reply } from "../engine.js";
import type { Preamble } from "../scope/plugins.js";
import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import { lazy } from "../values/lazy.js";
import type { Message } from "../values/message.js";
import { atMost, likely, ratesOf, sum, type Weigh } from "./estimate.js";
import type { Count } from "./plan.js";
import { budgetOf, type Fitted, loadCompaction, trim } from "./trim.js";

const loadTokenizer = lazy(() => import("./tokenizer.js"));
const loadOverflow = lazy(() => import("./overflow.js"));

type Lead = Preamble & Message;

/** Each conversation's last prompt, which the provider's next report is about, unless it was then trimmed. */
const lastPrompts = new WeakMap<object, { lead: Lead; length: number; estimated: number }>();

/** One step's prompt, and the ways to make it fit. */
export class Prompt {
  /** The preamble as a message, so that it is weighed like one. */
  readonly lead: Lead;
  readonly #messages: readonly Message[];
  /** Where a tokenizer must count, this is only an upper bound, and there is no `#estimate`. */
  readonly #tokens: number;
  readonly #estimate?: Weigh;
  readonly #scope: Scope;

  constructor(scope: Scope, preamble: Preamble) {
    const { conversation, blueprint, engine } = scope;
    const { prompt, measured, hasUsage, messages } = conversation;
    const last = lastPrompts.get(conversation);
    const lead = leadOf(preamble, last?.lead);
    [this.lead, this.#messages, this.#scope] = [lead, prompt, scope];

    const counted = measured ? Math.max(prompt.lastIndexOf(measured), 0) : 0;
    const added = prompt.slice(counted);
    const known = counted && counted === last?.length ? last : undefined;
    const before = known?.estimated ?? likely(lead) + sum(prompt.slice(0, counted), likely);
    const since = sum(added, likely) + likely(lead) - likely(known?.lead ?? lead);
    lastPrompts.set(conversation, { lead, length: prompt.length, estimated: before + since });

    // A server is expected to report usage, until a reply has come without.
    const hasReports = hasUsage || (engine.findWindow && messages.length < 2);
    if (blueprint.tokenizer || engine.tokenizer || !hasReports) {
      this.#tokens = sum([lead, ...prompt], atMost);
      return;
    }
    const [countedRate, addedRate] = ratesOf(before, counted && (measured?.usage.inputTokens ?? 0));
    this.#tokens = Math.round(before * countedRate + since * addedRate);
    const isAdded = ({ id }: Message): boolean => counted > 0 && added.some((message) => message.id === id);
    this.#estimate = (message) => likely(message) * (isAdded(message) ? addedRate : countedRate);
  }

  /** By the provider's reports where there are any. A tokenizer loads only where there are none. */
  async counter(): Promise<Count> {
    return this.#estimate ?? (await loadTokenizer()).tokenCounter(this.#scope);
  }

  async measure(): Promise<Fitted> {
    const [scope, messages, tokens] = [this.#scope, this.#messages, this.#tokens];
    const { blueprint, engine, context } = scope;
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
    lastPrompts.delete(scope.conversation);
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
    lastPrompts.delete(this.#scope.conversation);
    return (await loadOverflow()).resend(this.#scope, this.lead, await this.counter(), overflow, send);
  }
}

/** Returns `last` if it says the same, so that it need not be weighed again. */
function leadOf({ instructions, context, tools }: Preamble, last: Lead | undefined): Lead {
  if (last?.instructions === instructions && last.context === context && last.tools === tools) return last;
  const text = `${instructions}\n${context}\n${tools.length ? JSON.stringify(tools) : ""}`;
  return { instructions, context, tools, role: "user", id: "preamble", content: [{ type: "text", text }] };
}
