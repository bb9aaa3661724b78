import { abortable } from "../runtime/tasks.js";
import type { Blueprint, CompactionOptions } from "./agent.js";
import { logAnswer } from "./calls/ask.js";
import type { Formatter } from "./engine.js";
import type { Change, Labels, SessionInfo, SessionStatus } from "./log/entry.js";
import { Log } from "./log/log.js";
import { busy, goneNote, type Store } from "./log/store.js";
import { chatStream, chatText } from "./loop/chat.js";
import { startRun, type Task } from "./loop/lifecycle.js";
import { hold } from "./loop/lock.js";
import { runWithPlugins } from "./loop/wrap-run.js";
import type { Run, RunOptions } from "./run.js";
import type { Infer, Schema } from "./schema/schema.js";
import { Audience } from "./scope/audience.js";
import { preambleOf } from "./scope/plugins.js";
import type { Host } from "./scope/scope.js";
import { AgentError, hasCode } from "./values/errors.js";
import type { AgentEvent } from "./values/events.js";
import type { Input } from "./values/input.js";
import { toUserMessage } from "./values/input.js";
import { type Json, toJson } from "./values/json.js";
import type { Message } from "./values/message.js";
import type { Decision, Pending } from "./values/question.js";
import { Prompt } from "./window/prompt.js";

const CHANGE: AgentEvent = { type: "change" };

/** One conversation. Its getters return the same value until the session changes. */
export class Session<App = unknown> {
  readonly id: string;
  readonly store: Store;
  /** @internal Set if the run can be stopped from here, wherever it was started. */
  declare readonly stopAnywhere?: () => Promise<unknown>;
  readonly #host: Host;
  readonly #log: Log;
  readonly #audience: Audience;
  #view: { messages?: readonly Message[]; pending?: readonly Pending[]; evicted?: ReadonlySet<string> } = {};
  /** Settles when this object lets go of the session. */
  #holding?: Promise<unknown>;
  #heldElsewhere = false;
  /** The signal of the run that holds the session. */
  #signal?: AbortSignal;
  /** Settles when the latest `send` has logged its input, or has failed. */
  #sending?: Promise<unknown>;

  /** @internal Use `agent.session()`. */
  constructor(id: string, blueprint: Blueprint) {
    this.id = id;
    this.store = blueprint.store;
    this.#audience = new Audience(id, this.store, () => this.refresh());
    this.#log = new Log(id, this.store, (local) => {
      this.#view = {};
      if (local) this.#audience.publish(CHANGE);
      else this.#audience.tell(CHANGE);
    });
    this.#host = { blueprint, log: this.#log, audience: this.#audience, toolbox: blueprint.toolbox };
  }

  /** Keeps Vue and its like from wrapping it in a proxy, through which its private fields could not be reached. */
  get [Symbol.toStringTag](): string {
    return "Session";
  }

  /** The visible history. */
  get messages(): readonly Message[] {
    this.#view.messages ??= this.#log.conversation.messages.slice();
    return this.#view.messages;
  }

  /** The ids of the messages that the model no longer sees. */
  get evicted(): ReadonlySet<string> {
    const { messages, window } = this.#log.conversation;
    if (!this.#view.evicted) {
      const seen = new Set(window);
      this.#view.evicted = new Set(messages.flatMap((message) => (seen.has(message) ? [] : message.id)));
    }
    return this.#view.evicted;
  }

  /** The approvals and questions that wait for `answer`. */
  get pending(): readonly Pending[] {
    this.#view.pending ??= this.#log.conversation.pending;
    return this.#view.pending;
  }

  get status(): SessionStatus {
    if (this.#holding || this.#heldElsewhere) return "running";
    return this.#log.conversation.status;
  }

  get info(): SessionInfo {
    return this.#log.info;
  }

  /** Text that follows the instructions in every prompt, and is never part of the history. */
  get context(): string {
    return this.#log.conversation.context;
  }

  /** Starts a request. Whatever is pending is declined. */
  send<const S extends Schema>(input: Input, options?: RunOptions<App, S>): Run<Infer<S>> {
    let onLogged: () => void;
    const logged = new Promise<void>((resolve) => {
      onLogged = resolve;
    });
    const run = this.#run<Infer<S>>(options, (scope) => runWithPlugins(scope, input ?? "", onLogged));
    this.#sending = Promise.race([logged, run.result]);
    return run;
  }

  /** Finishes what the log left open. Pauses again if something is still unanswered. */
  resume<const S extends Schema>(options?: RunOptions<App, S>): Run<Infer<S>> {
    return this.#run(options, runWithPlugins);
  }

  /** Answers one pending item and carries on. If this object is running, the answer waits its turn. */
  answer<const S extends Schema>(id: string, answer: Decision | Json, options?: RunOptions<App, S>): Run<Infer<S>> {
    const task: Task = async (scope) => {
      const pending = scope.conversation.pending.find((item) => item.id === id);
      if (!pending) {
        const why = this.#log.isGone ? goneNote(this.id) : "It may have been answered already.";
        throw new AgentError("not_pending", `"${id}" is not pending. ${why}`);
      }
      await logAnswer(scope, pending, answer);
      return runWithPlugins(scope);
    };
    return this.#run(options, task, "wait");
  }

  /** Resolves to the answer, and rejects unless the run is done. */
  async chat(input: Input, options?: RunOptions<App>): Promise<string> {
    const formatter = this.#formatter(options);
    return chatText(this.send(input, options), formatter);
  }

  /** The text as it comes. The stream fails unless the run is done, and cancelling it aborts the run. */
  chatStream(input: Input, options?: RunOptions<App>): ReadableStream<string> {
    const formatter = this.#formatter(options);
    return chatStream(this.send(input, options), formatter);
  }

  /** Adds a message to the request in progress, at its next step. Resolves to `false` if there is no such request. */
  async steer(input: Input): Promise<boolean> {
    const message = await toUserMessage(input, this.#host.blueprint.engine.vision);
    await this.#sending;
    await this.#log.sync();
    const change: Change = { type: "steer", message: { ...message, source: "steer" } };
    return (await this.#log.append(({ unfinished }) => (unfinished ? [change] : []))).length > 0;
  }

  /** Has the model summarise the older messages now. */
  compact(options?: CompactionOptions & RunOptions<App>): Run {
    return this.#run(options, async (scope) => {
      await new Prompt(scope, await preambleOf(scope)).compact(options);
      return { status: "done" };
    });
  }

  /** Hears every run of this session, in any tab, and `change` events. Returns a function that stops listening. */
  subscribe(listener: (event: AgentEvent) => unknown): () => void {
    return this.#audience.subscribe(listener);
  }

  /** Takes in what happened elsewhere. Runs do this first, and a subscribed session does it by itself. */
  async refresh(): Promise<void> {
    const held = !this.#holding && !!(await this.store.isLocked?.(this.id)) && !this.#holding;
    await this.#log.sync();
    if (held) this.#audience.refreshSoon();
    if (held === this.#heldElsewhere) return;
    this.#heldElsewhere = held;
    this.#audience.tell(CHANGE);
  }

  setContext(text: string): Promise<void> {
    return this.#append(() => ({ type: "context", text }));
  }

  /** JSON that the app or a plugin keeps with the session. Change it only through `setState`. */
  getState<T = Json>(key: string): T | undefined {
    return this.#log.conversation.state.get(key) as T | undefined;
  }

  /** `undefined` removes the key. A function gets a copy of the latest value, so concurrent updates all land. */
  setState<T = Json>(key: string, value: T | undefined | ((current: T | undefined) => T | undefined)): Promise<void> {
    const next = (): unknown => (value instanceof Function ? value(toJson(this.getState(key))) : value);
    return this.#append(() => toJson({ type: "state", key, value: next() as Json }));
  }

  /** Renames, tags or bookmarks. */
  update(labels: Labels): Promise<void> {
    return this.#append(() => ({ type: "labels", labels: toJson({ ...labels }) }));
  }

  /** Starts afresh, with no history, state, context or standing approvals. The earlier entries stay in the log. */
  reset(): Promise<void> {
    return this.#exclusively(() => this.#append(() => ({ type: "reset" })));
  }

  async #append(change: () => Change): Promise<void> {
    // The length check alone would not notice a session that was deleted and made again.
    if (!this.#holding) await this.#log.sync();
    await this.#log.append(() => [change()]);
  }

  #formatter(options?: RunOptions<App>): Formatter | undefined {
    const { formatter, engine } = this.#host.blueprint;
    return (formatter ?? (options?.engine ?? engine).formatter)?.();
  }

  #run<Output>(options: RunOptions<App> | undefined, task: Task, ifBusy?: "wait"): Run<Output> {
    const takeTurn = async (work: () => Promise<void>, controller: AbortController): Promise<void> => {
      const { signal } = controller;
      // Every run waits for one that is only tidying up, so that "stop, then ask again" works.
      while (this.#holding && (ifBusy === "wait" || this.#signal?.aborted)) await abortable(this.#holding, signal);
      return this.#exclusively(work, controller, options?.takeOver);
    };
    return startRun({ session: this, host: this.#host, takeTurn }, options ?? {}, task) as Run<Output>;
  }

  async #exclusively(work: () => Promise<void>, controller = new AbortController(), takeOver?: boolean): Promise<void> {
    if (this.#holding) throw busy(this.id);
    this.#signal = controller.signal;
    const held = hold(this.store, this.#log, controller, takeOver, async () => {
      this.#heldElsewhere = false;
      this.#audience.publish(CHANGE);
      await this.#log.sync();
      await work();
    }).finally(() => {
      this.#holding = undefined;
      if (hasCode(controller.signal.reason, "conflict")) this.#audience.refreshSoon(); // To find who has it now.
      this.#audience.publish(CHANGE);
    });
    this.#holding = held.catch(() => {});
    return held;
  }
}
