import type { Blueprint, CompactionOptions } from "../core/agent.js";
import type { Labels, SessionStatus } from "../core/log/entry.js";
import type { Run, RunOptions } from "../core/run.js";
import { type Infer, type Schema, toJsonSchema } from "../core/schema/schema.js";
import { Session } from "../core/session.js";
import { hasCode, runAborted } from "../core/values/errors.js";
import type { AgentEvent } from "../core/values/events.js";
import { type Input, toContent } from "../core/values/input.js";
import type { Json } from "../core/values/json.js";
import { NO_USAGE } from "../core/values/message.js";
import type { Pending } from "../core/values/question.js";
import { newId } from "../runtime/ids.js";
import { spawn } from "../runtime/tasks.js";
import { sleep } from "../runtime/time.js";
import type { Mirror } from "./mirror.js";
import { about } from "./narrator.js";
import { isTabCall, type Order } from "./protocol.js";
import { followRun, type Launch } from "./run.js";
import type { RemoteStore } from "./store.js";
import { TabCalls } from "./tab-calls.js";
import type { ToolRunner } from "./tool-runner.js";

const TURN_MS = 250;

/** Reads as any session does, from a copy of the log. Whatever would write to the log is asked of the server. */
export class RemoteSession extends Session {
  readonly #store: RemoteStore;
  readonly #mirror: Mirror;
  readonly #tab: string;
  readonly #calls?: TabCalls;
  #pending: readonly Pending[] = [];
  readonly #listeners = new Set<(event: AgentEvent) => unknown>();
  /** Settles when the server has the latest stop. */
  #stopping?: Promise<unknown>;
  /** Settles when the server has the latest command, or has refused it. */
  #asking?: Promise<unknown>;

  constructor(id: string, store: RemoteStore, tab: string, runner: ToolRunner | undefined) {
    super(id, { store, engine: {} } as unknown as Blueprint);
    this.#store = store;
    this.#mirror = store.mirrorOf(id);
    this.#tab = tab;
    const waiting = (): Pending[] => super.pending.filter(isTabCall);
    const onChange = (): void => {
      for (const listener of this.#listeners) spawn(() => listener({ type: "change" }));
    };
    this.#calls =
      runner && new TabCalls({ session: this, store, mirror: this.#mirror, tab, waiting, onChange }, runner);
  }

  /** A call that waits for a tab is none of the person's business, but what it asks there is. */
  override get pending(): readonly Pending[] {
    const now = [...super.pending.filter((pending) => !isTabCall(pending)), ...(this.#calls?.pending ?? [])];
    const idsOf = (list: readonly Pending[]): string => JSON.stringify(list.map(({ id }) => id));
    if (idsOf(now) !== idsOf(this.#pending)) this.#pending = now;
    return this.#pending;
  }

  override get status(): SessionStatus {
    if (this.#calls?.pending.length) return "paused";
    return super.pending.length && !this.pending.length ? "running" : super.status;
  }

  override send<const S extends Schema>(input: Input, options?: RunOptions<unknown, S>): Run<Infer<S>> {
    return this.#start(options, async () => {
      const output = options?.output && toJsonSchema(options.output, "the output");
      const order = { type: "send", input: await toContent(input ?? ""), output } as const;
      // A new message declines what a tool here has asked, and the server knows only that the call is under way.
      if (this.#calls?.pending.length && this.#mirror.run)
        await this.#stop(this.#mirror.run.id).then(() => this.#turn());
      return order;
    });
  }

  override resume<const S extends Schema>(options?: RunOptions<unknown, S>): Run<Infer<S>> {
    return this.#start(options, async () => ({ type: "resume" }), true);
  }

  override answer<const S extends Schema>(id: string, answer: Json, options?: RunOptions<unknown, S>): Run<Infer<S>> {
    const calls = this.#calls;
    if (!calls?.pending.some((pending) => pending.id === id)) {
      return this.#start(options, async () => ({ type: "answer", pendingId: id, answer }));
    }
    const runId = (): string => this.#mirror.run?.id ?? "";
    return this.#follow(options, { runId, start: () => calls.answer(id, answer) });
  }

  override compact(options?: CompactionOptions & RunOptions): Run {
    return this.#start(options, async () => ({ type: "compact" }));
  }

  override async steer(input: Input): Promise<boolean> {
    const content = await toContent(input);
    await this.#asking;
    return this.#change("steer", { input: content });
  }

  override async update(labels: Labels): Promise<void> {
    await this.#change("update", labels);
  }

  override async reset(): Promise<void> {
    await this.#change("reset", {});
  }

  /** While a session has a subscriber, it follows the server, and runs the calls that are meant for a tab. */
  override subscribe(listener: (event: AgentEvent) => unknown): () => void {
    const stopFeed = this.#mirror.listen();
    const unsubscribe = super.subscribe((event) => {
      if (event.type === "change") void this.#calls?.update();
      return listener(event);
    });
    const own = (event: AgentEvent): unknown => listener(event);
    this.#listeners.add(own);
    this.#calls?.switch(true);
    this.refresh().then(
      () => this.#calls?.update(),
      () => {},
    );
    return () => {
      if (!this.#listeners.delete(own)) return;
      if (!this.#listeners.size) this.#calls?.switch(false);
      unsubscribe();
      stopFeed();
    };
  }

  /** Any of the user's devices may stop the server's run. */
  override stopAnywhere = (): Promise<unknown> => this.#stop();

  #stop(runId?: string): Promise<boolean> {
    const stopping = this.#store.client.insist<boolean>("stop", { id: this.id }, { runId });
    this.#stopping = stopping.catch(() => {});
    return stopping;
  }

  /** Resolves once no run is open. */
  async #turn(signal?: AbortSignal): Promise<void> {
    do await sleep(TURN_MS, signal).catch(() => Promise.reject(runAborted()));
    while (this.#mirror.run);
  }

  async #change<Answer>(route: string, body: object): Promise<Answer> {
    const answer = await this.#store.client.ask<Answer>(route, { id: this.id }, body);
    await this.#mirror.pull();
    await this.refresh();
    return answer;
  }

  /** With `joins`, a run that is under way is followed, and no other is started. */
  #start<Output>(options: RunOptions | undefined, orderOf: () => Promise<Order>, joins?: boolean): Run<Output> {
    let onAsked: () => void;
    const asked = new Promise<void>((resolve) => {
      onAsked = resolve;
    });
    const start: Launch["start"] = async (runId, signal) => {
      if (runId === this.#mirror.run?.id) return this.#pauseIfAsking(runId);
      const order = await orderOf();
      const command = { ...order, runId, tab: this.#tab, stream: options?.stream };
      await this.#stopping;
      for (let tries = 0; ; tries++) {
        try {
          return await this.#store.client.insist(order.type, { id: this.id }, command, signal).finally(onAsked);
        } catch (error) {
          // An answer waits its turn, and so does anything after a run that is only tidying up.
          if (!hasCode(error, "busy")) throw error;
          await this.#mirror.pull();
          const isEnding = this.#mirror.run ? this.#mirror.run.isStopped : !tries;
          if (order.type !== "answer" && !isEnding) throw error;
          await this.#turn(signal);
        }
      }
    };
    const run = this.#follow<Output>(options, { runId: () => (joins && this.#mirror.run?.id) || newId(), start });
    this.#asking = Promise.race([asked, run.result]);
    return run;
  }

  #pauseIfAsking(runId: string): void {
    if (this.#calls?.pending.length)
      this.#mirror.tell(about(runId, { type: "run_end", status: "paused", usage: NO_USAGE }));
  }

  #follow<Output>(options: RunOptions | undefined, launch: Pick<Launch, "runId" | "start">): Run<Output> {
    const stop = (runId: string): Promise<boolean> => this.#stop(runId);
    return followRun({ ...launch, session: this, mirror: this.#mirror, stop }, options) as Run<Output>;
  }
}
