import type { Agent } from "../../core/agent.js";
import type { SessionStatus } from "../../core/log/entry.js";
import type { Store } from "../../core/log/store.js";
import type { Run, RunResult } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import { type ErrorInfo, infoOf, toAgentError } from "../../core/values/errors.js";
import type { AgentEvent, Warning } from "../../core/values/events.js";
import { addUsage, type Message, NO_USAGE, type Usage } from "../../core/values/message.js";
import type { Pending } from "../../core/values/question.js";
import { FrameStore } from "./frame-store.js";
import { AT_REST, advance, afterGap, type Live } from "./live.js";

export interface SessionSnapshot<App> extends Live {
  /** Missing until it has opened. */
  readonly session: Session<App> | undefined;
  /** `unavailable`: it could not be opened. See `error`. */
  readonly status: SessionStatus | "loading" | "unavailable";
  /** Whether it is running, and no view on this page started the run. `stop` cannot end that, but `takeOver` can. */
  readonly runsElsewhere: boolean;
  /** A finished message keeps its identity, so a memoised component does not render it again. */
  readonly messages: readonly Message[];
  readonly pending: readonly Pending[];
  /** Summed over the replies in the history. */
  readonly usage: Usage;
  /** Why the last run failed, until the next one starts. */
  readonly error: ErrorInfo | undefined;
  /** Those of the latest run and its subagents, each message once. They are not stored, so a reload clears them. */
  readonly warnings: readonly Warning[];
}

const NONE: readonly never[] = [];

/** A run outlives the component that started it, and the next one to show its session must be able to stop it. */
const runsByStore = new WeakMap<Store, Set<{ readonly sessionId: string; abort(): void }>>();

/** One session as a UI sees it. Making one has no effect, so React's StrictMode may make two. */
export class SessionView<App> {
  #session?: Session<App>;
  #opening?: Promise<Session<App>>;
  #agent: Agent<App>;
  #live = AT_REST;
  #error?: ErrorInfo;
  #warnings: readonly Warning[] = NONE;
  #summed: { messages: readonly Message[]; usage: Usage } = { messages: NONE, usage: NO_USAGE };
  /** The history when the last watcher left. If it has moved on unseen, the error and warnings are an earlier run's. */
  #leftAt?: readonly Message[];
  readonly #id: string;
  readonly frames: FrameStore<SessionSnapshot<App>>;

  constructor(agent: Agent<App>, id: string) {
    this.#agent = agent;
    this.#id = id;
    this.frames = new FrameStore(() => this.#read());
  }

  /** Follows the session through `agent`, until the returned function is called. What is shown stays meanwhile. */
  follow(agent: Agent<App>): () => void {
    if (agent !== this.#agent) [this.#agent, this.#opening] = [agent, undefined];
    let following = true;
    let unsubscribe: (() => void) | undefined;
    this.#open().then(
      (session) => {
        if (!following) return;
        this.#session = session;
        this.#live = afterGap(this.#live);
        unsubscribe = session.subscribe((event) => this.#hear(event));
        this.frames.invalidate();
      },
      (error: unknown) => following && this.#show(infoOf(toAgentError(error))),
    );
    return () => {
      following = false;
      unsubscribe?.();
    };
  }

  /** For when nothing follows the session, so that events may be missed. */
  leave(): void {
    this.#live = AT_REST;
    this.#leftAt = this.#session?.messages;
    this.frames.invalidate();
  }

  /** Starts a run once the session is open. Never rejects. */
  async run<Output>(start: (session: Session<App>) => Run<Output>): Promise<RunResult<Output>> {
    let run: Run<Output> | undefined;
    let stopped = false;
    const handle = {
      sessionId: this.#id,
      abort(): void {
        stopped = true;
        run?.abort();
      },
    };
    const runs = runsByStore.get(this.#agent.store) ?? new Set();
    runsByStore.set(this.#agent.store, runs.add(handle));
    this.#show(undefined);

    const result = await this.#open().then(
      (session) => {
        run = start(session);
        if (stopped) run.abort();
        return run.result;
      },
      (error: unknown): RunResult<Output> => ({
        status: "failed",
        error: toAgentError(error),
        text: "",
        usage: NO_USAGE,
        pending: NONE,
      }),
    );
    runs.delete(handle);
    if (result.error) this.#show(infoOf(result.error));
    else this.frames.invalidate();
    return result;
  }

  stop(): boolean {
    const runs = this.#runs();
    for (const run of runs) run.abort();
    const stopAnywhere = !runs.length && this.#session?.status === "running" && this.#session.stopAnywhere;
    if (stopAnywhere) stopAnywhere().catch((error: unknown) => this.#show(infoOf(toAgentError(error))));
    return runs.length > 0 || !!stopAnywhere;
  }

  #runs(): { abort(): void }[] {
    return [...(runsByStore.get(this.#agent.store) ?? [])].filter(({ sessionId }) => sessionId === this.#id);
  }

  #open(): Promise<Session<App>> {
    this.#opening ??= this.#agent.session(this.#id);
    return this.#opening;
  }

  #show(error: ErrorInfo | undefined): void {
    this.#error = error;
    this.#leftAt &&= this.#session?.messages;
    this.frames.invalidate();
  }

  #forgetLastRun(): void {
    this.#error = this.#leftAt = undefined;
    this.#warnings = NONE;
  }

  #hear(event: AgentEvent): void {
    this.#live = advance(this.#live, event);
    if (event.type === "run_start") this.#forgetLastRun();
    this.#warnings = withWarning(this.#warnings, event);
    if (event.type === "error") this.#error = event.error;
    this.frames.invalidate();
  }

  #read(): SessionSnapshot<App> {
    const session = this.#session;
    const messages = session?.messages ?? NONE;
    if (this.#leftAt && this.#leftAt !== messages) this.#forgetLastRun();
    if (messages !== this.#summed.messages) {
      const usage = messages.reduce(
        (sum, item) => (item.role === "assistant" ? addUsage(sum, item.usage) : sum),
        NO_USAGE,
      );
      this.#summed = { messages, usage };
    }
    const status = session?.status ?? (this.#error ? "unavailable" : "loading");
    // A tab that dies sends no last event.
    const live = status === "running" ? this.#live : AT_REST;
    return {
      ...live,
      ...this.#summed,
      session,
      status,
      runsElsewhere: status === "running" && !this.#runs().length && !session?.stopAnywhere,
      pending: session?.pending ?? NONE,
      error: this.#error,
      warnings: this.#warnings,
    };
  }
}

/** Returns `warnings` itself if the event adds none. */
function withWarning(warnings: readonly Warning[], event: AgentEvent): readonly Warning[] {
  if (event.type === "nested") return withWarning(warnings, event.event);
  if (event.type !== "warning" || warnings.some(({ message }) => message === event.message)) return warnings;
  return [...warnings, { code: event.code, message: event.message }];
}
