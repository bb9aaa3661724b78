import type { Tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { toJson } from "../../core/values/json.js";
import { onAbort } from "../../runtime/tasks.js";
import { timeout } from "../../runtime/time.js";

/** What one hook gave at its component's last render. */
export type Offer = { readonly name: string } & (
  | { readonly kind: "tool"; readonly tool: Tool }
  | { readonly kind: "context"; readonly value: unknown }
);

/** One mounted hook. */
export interface Mount {
  /** Has React render the component after every update that is now queued, and then report `round`. */
  rerender(round: number): void;
}

/** A render that waits for data may never come. */
const LONGEST_RENDER_MS = 1000;

/** What the mounted components offer. */
export class Registry {
  readonly #offers = new Map<Mount, Offer | undefined>();
  /** The round of `rendered` that each hook has been asked for and has not yet reached. */
  readonly #owed = new Map<Mount, number>();
  readonly #everMounted = new Set<string>();
  readonly #listeners = new Set<() => void>();
  #round = 0;

  /** Takes what a hook rendered in answer to `round`, or later. */
  update(mount: Mount, offer: Offer | undefined, round: number): void {
    this.#offers.set(mount, offer);
    if (offer?.kind === "tool") this.#everMounted.add(offer.name);
    if (round >= (this.#owed.get(mount) ?? 0)) this.#owed.delete(mount);
    for (const listener of this.#listeners) listener();
  }

  remove(mount: Mount): void {
    this.#offers.delete(mount);
    this.#owed.delete(mount);
    for (const listener of this.#listeners) listener();
  }

  /** Resolves once React has committed the state that was set before this call. */
  async rendered(): Promise<void> {
    const round = ++this.#round;
    for (const mount of this.#offers.keys()) {
      this.#owed.set(mount, round);
      mount.rerender(round);
    }
    const patience = new AbortController();
    const timer = timeout(LONGEST_RENDER_MS, () => patience.abort());
    await this.until(() => !this.#owed.size, patience.signal);
    timer.clear();
  }

  /** Resolves when a change makes `isMet` true, or when `signal` aborts. */
  async until(isMet: () => boolean, signal: AbortSignal): Promise<void> {
    while (!isMet() && !signal.aborted) {
      let wake = (): void => {};
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const stopListening = onAbort(signal, wake);
      this.#listeners.add(wake);
      // React runs a commit's effects in one go, so this never sees half of a commit, or StrictMode's trial unmount.
      await woken;
      this.#listeners.delete(wake);
      stopListening();
    }
  }

  /** Whether a component has offered this tool since the page loaded. */
  hasSeen(name: string): boolean {
    return this.#everMounted.has(name);
  }

  /** Throws if two components offer the same thing: under `name`, or without it under any. */
  assertNoTwins(name?: string): void {
    for (const kind of ["tool", "context"] as const) {
      const names = this.#sorted(kind).map((offer) => offer.name);
      const twin = names.find((other, index) => other === names[index + 1] && other === (name ?? other));
      if (twin === undefined) continue;
      const advice = "Give each its own name, or move the hook to their parent.";
      throw new AgentError("invalid_config", `Two mounted components have a ${kind} named "${twin}". ${advice}`);
    }
  }

  /** One for each name. To throw here would fail the open calls of every tool, and hide that one was interrupted. */
  tools(): Tool[] {
    return [...new Map(this.#sorted("tool").map(({ name, tool }) => [name, tool])).values()];
  }

  /** Each context's name and its JSON text. */
  describe(): Map<string, string> {
    return new Map(this.#sorted("context").map(({ name, value }) => [name, JSON.stringify(toJson(value) ?? null)]));
  }

  /** By name, so that the order of mounting does not show in a prompt. */
  #sorted<Kind extends Offer["kind"]>(kind: Kind): (Offer & { kind: Kind })[] {
    const offers = [...this.#offers.values()].filter((offer): offer is Offer & { kind: Kind } => offer?.kind === kind);
    return offers.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}
