// This folder turns a session and its events into snapshots that a UI can draw, at most once a frame. It knows of no
// framework: React's hooks are one of its users.
import type { Agent } from "../../core/agent.js";
import type { RunOptions, RunResult } from "../../core/run.js";
import type { Infer, Schema } from "../../core/schema/schema.js";
import type { Input } from "../../core/values/input.js";
import type { Json } from "../../core/values/json.js";
import type { Decision } from "../../core/values/question.js";
import { newId } from "../../runtime/ids.js";
import { spawn } from "../../runtime/tasks.js";
import { type SessionSnapshot, SessionView } from "./view.js";

/** These keep their identity while the session is the same, and their promises never reject. */
export interface SessionActions<App> {
  send<const S extends Schema>(input: Input, options?: RunOptions<App, S>): Promise<RunResult<Infer<S>>>;
  answer<const S extends Schema>(
    id: string,
    answer: Decision | Json,
    options?: RunOptions<App, S>,
  ): Promise<RunResult<Infer<S>>>;
  /** Resumes: after a failure, a crash or a pause at the step limit, or from another tab with `takeOver`. */
  retry<const S extends Schema>(options?: RunOptions<App, S>): Promise<RunResult<Infer<S>>>;
  /** Aborts the session's run, if this page started it, and returns whether it did. */
  stop(): boolean;
}

export interface SessionHandle<App = unknown> extends SessionSnapshot<App>, SessionActions<App> {}

export interface SessionWatch<App = unknown> extends SessionActions<App> {
  /** The same object until something has changed. It is kept up to date only while there is a subscriber. */
  get(): SessionHandle<App>;
  /** Calls `listener` now, and after each change. Returns a function that stops listening. */
  subscribe(listener: (handle: SessionHandle<App>) => void): () => void;
}

export function actionsOf<App>(
  view: SessionView<App>,
  defaults: () => RunOptions<App> | undefined,
): SessionActions<App> {
  const merged = <Options>(options: Options): Options => ({ ...defaults(), ...options });
  return {
    send: (input, options) => view.run((session) => session.send(input, merged(options))),
    answer: (id, answer, options) => view.run((session) => session.answer(id, answer, merged(options))),
    retry: (options) => view.run((session) => session.resume(merged(options))),
    stop: () => view.stop(),
  };
}

/**
 * Follows a session for any UI framework. Without an `id` it makes a new one. `defaults` are options for every run. It
 * opens the session for its first subscriber, and a run goes on when the last one leaves.
 */
export function watchSession<App = unknown>(
  agent: Agent<App>,
  id: string = newId(),
  defaults?: RunOptions<App>,
): SessionWatch<App> {
  const view = new SessionView(agent, id);
  const actions = actionsOf(view, () => defaults);
  let snapshot = view.frames.get();
  let handle = { ...snapshot, ...actions };
  let subscribers = 0;
  let unfollow: (() => void) | undefined;

  function get(): SessionHandle<App> {
    if (snapshot !== view.frames.get()) {
      snapshot = view.frames.get();
      handle = { ...snapshot, ...actions };
    }
    return handle;
  }

  function subscribe(listener: (handle: SessionHandle<App>) => void): () => void {
    listener(get());
    let unsubscribe: (() => void) | undefined = view.frames.subscribe(() => spawn(() => listener(get())));
    if (!subscribers++) unfollow = view.follow(agent);
    return () => {
      if (unsubscribe && !--subscribers) {
        unfollow?.();
        view.leave();
      }
      unsubscribe?.();
      unsubscribe = undefined;
    };
  }

  return { ...actions, get, subscribe };
}
