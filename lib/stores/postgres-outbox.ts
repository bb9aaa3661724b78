import type { Notice } from "../core/log/store.js";
import { merge } from "../core/scope/event-queue.js";
import { changeOf, toPayloads, WholeReplies } from "./postgres-notices.js";
import { backOff } from "./postgres-pool.js";

/** The pause after a batch, in which the next one gathers. */
const GATHER_MS = 15;
/** In characters. A larger event, such as a message with a photo, is left for watchers to read from the log. */
const LARGEST_NOTICE = 256_000;
/** A database that has fallen this far behind is treated as if it had lost them. */
const MOST_WAITING = 50_000;

/** Sends notices to other processes, one batch at a time, so that they stay in order. Nobody waits for it. */
export class Outbox {
  /** By session. */
  #waiting = new Map<string, Notice[]>();
  #count = 0;
  #isSending = false;
  readonly #whole = new WholeReplies();
  readonly #origin: string;
  readonly #send: (payloads: readonly string[]) => Promise<unknown>;

  constructor(origin: string, send: (payloads: readonly string[]) => Promise<unknown>) {
    this.#origin = origin;
    this.#send = send;
  }

  add(notice: Notice): void {
    if (this.#count > MOST_WAITING) this.#lose([]);
    if (!this.#whole.admits(notice)) return;
    const notices = this.#waiting.get(notice.sessionId) ?? [];
    this.#waiting.set(notice.sessionId, notices);
    const last = notices.at(-1);
    const event = last?.sender === notice.sender && joined(last, notice);
    if (event) notices[notices.length - 1] = { ...notice, event };
    else {
      notices.push(notice);
      this.#count++;
    }
    if (!this.#isSending) void this.#drain();
  }

  async #drain(): Promise<void> {
    this.#isSending = true;
    await undefined; // What is published in one go travels together.
    for (let failures = 0; this.#waiting.size; ) {
      const batch = this.#waiting;
      [this.#waiting, this.#count] = [new Map(), 0];
      try {
        const lines = [...batch.values()].flat().map(lineOf);
        await this.#send(toPayloads(this.#origin, lines));
        failures = 0;
        await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
      } catch {
        this.#lose(batch.keys());
        await backOff(failures++);
      }
    }
    this.#isSending = false;
  }

  /** A batch that failed may have arrived, so it is not sent again. Its sessions' watchers are sent to the log. */
  #lose(sessionIds: Iterable<string>): void {
    this.#waiting = new Map([...sessionIds, ...this.#waiting.keys()].map((id) => [id, [changeOf(id)]]));
    this.#count = 0;
    this.#whole.clear();
  }
}

function joined({ event: first }: Notice, { event: second }: Notice): Notice["event"] | undefined {
  return first.type === "change" && second.type === "change" ? second : merge(first, second);
}

function lineOf(notice: Notice): string {
  const line = JSON.stringify(notice);
  const isSent = line.length <= LARGEST_NOTICE || notice.event.type.endsWith("_delta");
  return isSent ? line : JSON.stringify(changeOf(notice.sessionId));
}
