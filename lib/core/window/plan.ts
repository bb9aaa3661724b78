import type { Cut } from "../log/entry.js";
import { shorten } from "../log/shorten.js";
import type { Scope } from "../scope/scope.js";
import { type Message, textOf } from "../values/message.js";
import { atMost } from "./estimate.js";
import { evict, groupsOf } from "./turns.js";

export type Count = (message: Message) => number | Promise<number>;

/** No result or argument is cut shorter, so that the model still sees how each call went. */
export const SHORTEST = 80;

/** The prompt as it would be after some cuts and evictions. */
export class Plan {
  tokens = 0;
  readonly leaving: Message[] = [];
  #note?: Message;
  readonly #weights = new Map<Message, number>();
  readonly #cuts = new Map<Message, Cut>();
  readonly #scope: Scope;
  readonly #count: Count;

  constructor(scope: Scope, count: Count) {
    this.#scope = scope;
    this.#count = count;
  }

  /** Weighs the prompt. If it is over `budget`, what is superseded is cut at once. */
  async start(lead: Message, budget: number): Promise<this> {
    const { summary, sendable, shortened } = this.#scope.conversation;
    for (const message of [lead, ...(summary ? [summary] : []), ...sendable]) {
      this.#set(message, await this.#count(shortened.get(message) ?? message));
    }
    const superseded = this.#scope.blueprint.plugins.flatMap((plugin) => plugin.superseded?.(sendable) ?? []);
    if (this.tokens > budget) await this.cutOldest(superseded, 0);
    return this;
  }

  weightOf(messages: readonly Message[] = []): number {
    return messages.reduce((tokens, message) => tokens + (this.#weights.get(message) ?? 0), 0);
  }

  /** Cuts messages to their shortest, the oldest first, until the prompt is down to `goal`. */
  async cutOldest(messages: readonly Message[], goal: number): Promise<void> {
    for (const message of messages) if (this.tokens > goal) await this.cut(message, SHORTEST, 0);
  }

  evictTurns(goal: number): void {
    for (const turn of groupsOf(this.#scope.conversation).turns) if (this.tokens > goal) this.evict(turn);
  }

  /** Puts a note in the place of what leaves, instead of any before it. */
  async leaveNote(text: string): Promise<number> {
    if (this.#note) this.#set(this.#note, 0);
    this.#note = { role: "user", id: "", content: [{ type: "text", text }] };
    this.#set(this.#note, await this.#count(this.#note));
    return this.weightOf([this.#note]);
  }

  async commit(): Promise<void> {
    const scope = this.#scope;
    const cuts = [...this.#cuts.values()];
    if (cuts.length) {
      await scope.commit(() => [{ type: "shorten", cuts }]);
      scope.warn("prompt", "Some results, arguments or images were shortened to fit the context window.");
    }
    if (this.leaving.length) await evict(scope, this.leaving, { note: this.#note && textOf(this.#note) });
  }

  async cut(message: Message, length: number, images: number): Promise<void> {
    const cut = { id: message.id, length, images };
    const short = shorten(message, cut);
    if (atMost(short) >= atMost(message)) return;
    const tokens = await this.#count(short);
    if (tokens >= this.weightOf([message])) return;
    this.#set(message, tokens);
    this.#cuts.set(message, cut);
  }

  evict(messages: readonly Message[]): void {
    for (const message of messages) {
      if (!this.#weights.get(message)) continue;
      this.#set(message, 0);
      this.#cuts.delete(message);
      this.leaving.push(message);
    }
  }

  #set(message: Message, tokens: number): void {
    this.tokens += tokens - this.weightOf([message]);
    this.#weights.set(message, tokens);
  }
}
