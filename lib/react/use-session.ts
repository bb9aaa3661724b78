import { useEffect, useMemo, useRef, useState, useSyncExternalStore } from "react";
import type { Agent } from "../core/agent.js";
import type { RunOptions, RunResult } from "../core/run.js";
import type { Input } from "../core/values/input.js";
import type { Json } from "../core/values/json.js";
import type { Decision } from "../core/values/question.js";
import { newId } from "../runtime/ids.js";
import { type SessionSnapshot, SessionView } from "./session-view.js";

/** These keep their identity while the session is the same, and their promises never reject. */
interface SessionActions<App> {
  send(input: Input, options?: RunOptions<App>): Promise<RunResult>;
  answer(id: string, answer: Decision | Json, options?: RunOptions<App>): Promise<RunResult>;
  /** Resumes: after a failure, a crash or a pause at the step limit, or from another tab with `takeOver`. */
  retry(options?: RunOptions<App>): Promise<RunResult>;
  /** Aborts the session's run, if this page started it, and returns whether it did. */
  stop(): boolean;
}

export interface SessionHandle<App = unknown> extends SessionSnapshot<App>, SessionActions<App> {}

/**
 * Opens a session and follows it live. Without an `id` it makes a new one. `agent` must keep its identity between
 * renders. `defaults` are options for every run. A run goes on when the component unmounts.
 */
export function useSession<App = unknown>(
  agent: Agent<App>,
  id?: string,
  defaults?: RunOptions<App>,
): SessionHandle<App> {
  const [ownId] = useState(newId);
  const sessionId = id ?? ownId;
  // Another agent on the same store keeps the view.
  const view = useMemo(() => new SessionView(agent, sessionId), [agent.store, sessionId]);
  useEffect(() => view.follow(agent), [view, agent]);

  const latest = useRef(defaults);
  useEffect(() => {
    latest.current = defaults;
  });
  const actions = useMemo<SessionActions<App>>(
    () => ({
      send: (input, options) => view.run((session) => session.send(input, { ...latest.current, ...options })),
      answer: (item, answer, options) =>
        view.run((session) => session.answer(item, answer, { ...latest.current, ...options })),
      retry: (options) => view.run((session) => session.resume({ ...latest.current, ...options })),
      stop: () => view.stop(),
    }),
    [view],
  );

  const snapshot = useSyncExternalStore(view.frames.subscribe, view.frames.get, view.frames.getInitial);
  return useMemo(() => ({ ...snapshot, ...actions }), [snapshot, actions]);
}
