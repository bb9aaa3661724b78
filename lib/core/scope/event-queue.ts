import type { AgentEvent } from "../values/events.js";

/** Holds a run's events for its consumer. The run never waits; deltas that queue up merge, so the queue stays short. */
export class EventQueue implements AsyncIterator<AgentEvent> {
  readonly #events: AgentEvent[] = [];
  #taken = 0;
  #ended = false;
  readonly #waiting: ((result: IteratorResult<AgentEvent>) => void)[] = [];
  readonly #leave: () => Promise<unknown>;

  /** `leave` is called, and awaited, when the consumer stops early. */
  constructor(leave: () => Promise<unknown>) {
    this.#leave = leave;
  }

  push(event: AgentEvent): void {
    const waiter = this.#waiting.shift();
    if (waiter) {
      waiter({ value: event, done: false });
      return;
    }
    const last = this.#events.at(-1);
    const merged = last && merge(last, event);
    if (merged) this.#events[this.#events.length - 1] = merged;
    else this.#events.push(event);
  }

  end(): void {
    this.#ended = true;
    for (const waiter of this.#waiting.splice(0)) waiter({ value: undefined, done: true });
  }

  next(): Promise<IteratorResult<AgentEvent>> {
    const value = this.#events[this.#taken];
    if (value) {
      if (++this.#taken === this.#events.length) this.#events.length = this.#taken = 0;
      return Promise.resolve({ value, done: false });
    }
    if (this.#ended) return Promise.resolve({ value: undefined, done: true });
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async return(): Promise<IteratorResult<AgentEvent>> {
    await this.#leave();
    return { value: undefined, done: true };
  }
}

export function merge(a: AgentEvent, b: AgentEvent): AgentEvent | undefined {
  if (a.type === "nested" && b.type === "nested" && a.callId === b.callId) {
    const event = merge(a.event, b.event);
    return event && { ...b, event };
  }
  if (a.type !== b.type || !("text" in a && "text" in b)) return undefined;
  return "index" in a && "index" in b && a.index !== b.index ? undefined : { ...b, text: a.text + b.text };
}
