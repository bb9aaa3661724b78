import type { Entry } from "../../core/log/entry.js";
import { conflict, type Store } from "../../core/log/store.js";
import type { Session } from "../../core/session.js";
import type { ToolContext } from "../../core/tool.js";
import { hasCode } from "../../core/values/errors.js";
import type { Message, ToolCall } from "../../core/values/message.js";
import { localLocks } from "../../runtime/locks.js";
import type { Outcome } from "./outcome.js";

/** One append to a child's log, and the parent's call that made it. A page with an outcome ends that call. */
interface Page {
  readonly callId: string;
  readonly entries: readonly Entry[];
  readonly outcome?: Outcome;
}

type State = Pick<Session, "getState">;

/** Results that the store did not take, by the parent's session object and the page's key. */
const unwritten = new WeakMap<Session, Map<string, Page>>();

const isResult = (entry: Entry): boolean => entry.type === "message" && entry.message.role === "tool";

const keyOf = (child: string, index: number): string => `subagent/${child}/${index}`;

function pagesOf(state: State, child: string): Page[] {
  const pages: Page[] = [];
  for (;;) {
    const page = state.getState<Page>(keyOf(child, pages.length));
    if (!page) return pages;
    pages.push(page);
  }
}

const entriesOf = (pages: readonly Page[], callId?: string): Entry[] =>
  pages.flatMap((page) => (callId === undefined || page.callId === callId ? page.entries : []));

/**
 * A child's log, as one call sees it. It lies in the parent's state, a key for each append, so it is stored, forked,
 * exported and deleted with the parent, and shows in no list of sessions.
 */
export class Journal {
  readonly #parent: Session;
  readonly #child: string;
  readonly #callId: string;
  readonly #signal: AbortSignal;
  readonly #pages: Page[];

  constructor(child: string, { session, callId, signal }: ToolContext) {
    this.#parent = session;
    this.#child = child;
    this.#callId = callId;
    this.#signal = signal;
    this.#pages = pagesOf(session, child);
  }

  /** What this call has logged, in this attempt or an earlier one. */
  get entries(): Entry[] {
    return entriesOf(this.#pages, this.#callId);
  }

  get outcome(): Outcome | undefined {
    return this.#pages.findLast((page) => page.callId === this.#callId)?.outcome;
  }

  /** Another call that took the child and did not finish with it. */
  get holder(): string | undefined {
    const last = this.#pages.at(-1);
    return last?.outcome || last?.callId === this.#callId ? undefined : last?.callId;
  }

  /** For the child's one session. The parent's lock keeps other writers out. */
  readonly store: Store = {
    ...localLocks(),
    append: (_id, entries) => this.#write({ callId: this.#callId, entries }),
    read: async (_id, from) => entriesOf(this.#pages).slice(from),
    list: async () => [],
    remove: async () => {},
  };

  /** Writes the results that an earlier attempt at this call could not. */
  async catchUp(): Promise<void> {
    const page = unwritten.get(this.#parent)?.get(keyOf(this.#child, this.#pages.length));
    if (page?.callId === this.#callId) await this.#write(page);
  }

  end(outcome: Outcome): Promise<void> {
    return this.#write({ callId: this.#callId, entries: [], outcome });
  }

  async #write(page: Page): Promise<void> {
    // If the parent failed or timed out, the log stays as a crash would leave it, and `resume` picks the child up.
    if (!hasCode(this.#signal.reason, "aborted")) this.#signal.throwIfAborted();
    const index = this.#pages.length;
    const key = keyOf(this.#child, index);
    const kept = unwritten.get(this.#parent) ?? new Map<string, Page>();
    if (page.entries.length && page.entries.every(isResult)) unwritten.set(this.#parent, kept.set(key, page));
    await this.#parent.setState<Page>(key, (taken) => {
      // An aborted child tidies up late. By then its parent may have been reset, deleted or run elsewhere.
      if (taken || (index && !this.#parent.getState(keyOf(this.#child, index - 1)))) throw conflict(this.#parent.id);
      return page;
    });
    kept.delete(key);
    this.#pages.push(page);
  }
}

/**
 * What a subagent said and did for a call, so far. It is empty for a call to any other tool. For a subagent's own
 * subagent, give each call on the way down.
 */
export function subagentMessages(session: State, ...calls: readonly Pick<ToolCall, "id" | "name">[]): Message[] {
  const [call, ...deeper] = calls;
  if (!call) return [];
  const pages = [...pagesOf(session, call.id), ...pagesOf(session, call.name)];
  if (!deeper.length)
    return entriesOf(pages, call.id).flatMap((entry) => (entry.type === "message" ? entry.message : []));
  const state = new Map<string, unknown>();
  for (const entry of entriesOf(pages)) if (entry.type === "state") state.set(entry.key, entry.value);
  return subagentMessages({ getState: <T>(key: string) => state.get(key) as T }, ...deeper);
}
