import type { Entry, SessionInfo } from "../core/log/entry.js";
import type { Branching, Notice, Store } from "../core/log/store.js";
import { AgentError } from "../core/values/errors.js";
import { toContent } from "../core/values/input.js";
import { localChannel } from "../runtime/channel.js";
import type { Client } from "./client.js";
import { Mirror } from "./mirror.js";

/** The server's sessions, to read. */
export class RemoteStore implements Store {
  readonly client: Client;
  /** Where this browser logs the calls that it runs. */
  readonly local: Store;
  readonly #channel = localChannel<Notice>();
  /** A copy lasts as long as a session object holds it. */
  readonly #mirrors = new Map<string, WeakRef<Mirror>>();

  constructor(client: Client, local: Store) {
    this.client = client;
    this.local = local;
  }

  /** Keeps Vue and its like from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string {
    return "RemoteStore";
  }

  mirrorOf(sessionId: string): Mirror {
    const mirror =
      this.#mirrors.get(sessionId)?.deref() ??
      new Mirror(sessionId, this.client, (event) => this.notify({ sessionId, sender: "", event }));
    this.#mirrors.set(sessionId, new WeakRef(mirror));
    return mirror;
  }

  /** The start of the ids under which this browser logs a session's calls. */
  localIdOf(id: string): string {
    return JSON.stringify([this.client.url, id]);
  }

  async append(): Promise<never> {
    throw new AgentError(
      "unsupported",
      "A client cannot write to a remote session. Its state and context are the server's.",
    );
  }

  async read(id: string, from = 0): Promise<readonly Entry[]> {
    const mirror = this.mirrorOf(id);
    await mirror.sync();
    return mirror.entries.slice(from);
  }

  list(): Promise<readonly SessionInfo[]> {
    return this.client.insist("sessions", {});
  }

  async remove(id: string): Promise<void> {
    await this.client.insist("delete", { id }, {});
    for (const local of await this.local.list())
      if (local.id.startsWith(this.localIdOf(id))) await this.local.remove(local.id);
    await this.mirrorOf(id).pull();
  }

  /** The server does the locking. */
  async lock(): Promise<() => Promise<void>> {
    return async () => {};
  }

  async isLocked(id: string): Promise<boolean> {
    const mirror = this.#mirrors.get(id)?.deref();
    await mirror?.sync();
    return !!mirror?.isRunning;
  }

  async branch(id: string, { input, ...how }: Branching): Promise<string> {
    return this.client.ask("fork", { id }, { ...how, input: input === undefined ? undefined : await toContent(input) });
  }

  notify(notice: Notice): void {
    this.#channel.notify(notice);
  }

  watch(listener: (notice: Notice) => void): () => void {
    return this.#channel.watch(listener);
  }
}
