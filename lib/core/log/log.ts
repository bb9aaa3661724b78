// This folder is a session's memory. `entry.ts` is the stored format, `conversation.ts` is what the entries add up to,
// and the log below appends them to a store.
import { Halt } from "../../runtime/halt.js";
import { serial } from "../../runtime/tasks.js";
import { AgentError, hasCode } from "../values/errors.js";
import { isTooDeep } from "../values/json.js";
import { textOf } from "../values/message.js";
import { head } from "../values/text.js";
import { Conversation } from "./conversation.js";
import { type Change, type Entry, FORMAT, isSound, MAX_LOG_DEPTH, type SessionInfo } from "./entry.js";
import { damaged, type Store, storeFailed } from "./store.js";

/** Anyone may write these while a run goes on elsewhere. */
const HARMLESS: readonly Change["type"][] = ["session", "steer", "context", "state", "labels"];

/** A session's log. Memory follows the store and never leads it: an entry takes effect only once it is durable. */
export class Log {
  conversation!: Conversation;
  info!: SessionInfo;
  /** Rises when another writer is found to have moved the conversation on. A run must stop if it does. */
  epoch = 0;
  /** Whether the store had the session, and has it no more. */
  isGone = false;
  #length = 0;
  #format = 0;
  #last?: Entry;
  #halt = new Halt();
  readonly #enqueue = serial();
  readonly #store: Store;
  readonly #onChange: (local: boolean) => void;

  constructor(id: string, store: Store, onChange: (local: boolean) => void) {
    this.#store = store;
    this.#onChange = onChange;
    this.#clear(id);
  }

  /** Takes in what others have written. */
  sync(): Promise<void> {
    return this.#enqueue(() => this.#pull());
  }

  /** Appends what `decide` returns. If another writer got there first, catches up and asks `decide` again. */
  append(decide: (conversation: Conversation) => readonly Change[]): Promise<readonly Change[]> {
    return this.#enqueue(async () => {
      for (let attempt = 0; ; attempt++) {
        const changes = decide(this.conversation);
        if (!changes.length) return changes;
        changes.forEach(assertStorable);
        const at = Date.now();
        const entries: Entry[] = changes.map((change) => Object.assign({ at }, change));
        // Each format only adds to the last, so migrating takes one entry. Labels and state need none.
        const outgrowsFormat = this.#format < FORMAT && changes.some(({ type }) => !HARMLESS.includes(type));
        if (!this.#length || outgrowsFormat) entries.unshift({ type: "session", format: FORMAT, at });
        const info = entries.reduce<SessionInfo>((info, entry, index) => describe(info, entry, this.#length + index), {
          ...this.info,
          status: this.conversation.statusAfter(entries),
        });
        try {
          await this.#halt.race(() => this.#store.append(info.id, entries, this.#length, info));
        } catch (error) {
          if (!hasCode(error, "conflict") || attempt === 20) storeFailed(error);
          await this.#pull();
          continue;
        }
        for (const entry of entries) this.#apply(entry);
        this.info = info;
        this.#onChange(true);
        return changes;
      }
    });
  }

  /**
   * Fails all that waits for the store, and shuts out the run. A write that lands after all is like another writer's:
   * it fits the length that it names or is refused, and the next `sync` takes it in.
   */
  abandon(): void {
    this.epoch++;
    this.#halt.abort("it does not answer.");
    this.#enqueue(async () => {
      this.#halt = new Halt();
    });
  }

  /** Applies entries that are already stored. Throws with code `damaged` or `newer_format`. */
  take(entries: readonly Entry[]): void {
    const { id } = this.info;
    for (const entry of entries) {
      const format = entry?.type === "session" ? entry.format : undefined;
      if (format && format > FORMAT) {
        throw new AgentError("newer_format", `Session "${id}" has format ${format}. Update tabagent to open it.`);
      }
      const isInPlace =
        entry?.type === "session" ? Number.isInteger(format) && entry.format > this.#format : !!this.#length;
      this.#apply(entry, () => isInPlace && isSound(entry));
      this.info = describe(this.info, entry, this.#length - 1);
    }
    this.info = { ...this.info, status: this.conversation.status };
  }

  #apply(entry: Entry, isReadable?: () => boolean): void {
    try {
      if (isReadable && !isReadable()) throw new Error("Unreadable entry");
      if (entry.type === "reset") this.conversation = new Conversation();
      else if (entry.type === "session") this.#format = entry.format;
      else this.conversation.apply(entry);
    } catch (cause) {
      throw damaged(this.info.id, this.#length, cause);
    }
    this.#last = entry;
    this.#length++;
    this.isGone = false;
  }

  async #pull(): Promise<void> {
    const { id } = this.info;
    const last = this.#last;
    // Reading the last known entry again shows whether the session was deleted meanwhile.
    let entries = await this.#halt.race(() => this.#store.read(id, last ? this.#length - 1 : 0)).catch(storeFailed);
    if (last) {
      if (entries[0]?.at !== last.at || entries[0].type !== last.type) {
        this.epoch++;
        this.#clear(id);
        this.isGone = true;
        await this.#pull();
        return this.#onChange(false);
      }
      entries = entries.slice(1);
    }
    if (!entries.length) return;
    this.take(entries);
    if (entries.some(({ type }) => !HARMLESS.includes(type))) this.epoch++;
    this.#onChange(false);
  }

  #clear(id: string): void {
    const now = Date.now();
    this.conversation = new Conversation();
    this.info = { id, title: "", tags: [], bookmarked: false, createdAt: now, updatedAt: now };
    this.#length = this.#format = 0;
    this.#last = undefined;
  }
}

function assertStorable(change: Change): void {
  // A message's parts were measured as it was made.
  const isDeep = change.type !== "message" && isTooDeep([change], MAX_LOG_DEPTH);
  if (isDeep || !isSound(change)) {
    const what = isDeep ? "it is nested too deeply." : head(JSON.stringify(change), 200);
    throw new AgentError("invalid_input", `Cannot store this: ${what}`);
  }
}

function describe(info: SessionInfo, entry: Entry, index: number): SessionInfo {
  // Renaming or tagging is not activity, so it leaves the order of a list alone.
  if (entry.type === "labels") {
    const { title = info.title, tags = info.tags, bookmarked = info.bookmarked } = entry.labels;
    return { ...info, title, tags, bookmarked };
  }
  const next = { ...info, updatedAt: entry.at };
  if (entry.type === "session" && !index) {
    return { ...next, createdAt: entry.at, ...(entry.parent && { parent: entry.parent }) };
  }
  if (entry.type === "message" && !next.title && entry.message.role === "user") {
    next.title = head(textOf(entry.message).trim(), 60).replace(/\s+/g, " ");
  }
  return next;
}
