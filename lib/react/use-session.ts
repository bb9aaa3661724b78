import { useEffect, useMemo, useRef, useState, useSyncExternalStore } from "react";
import type { Agent } from "../core/agent.js";
import type { RunOptions } from "../core/run.js";
import { newId } from "../runtime/ids.js";
import { SessionView } from "../sessions/watch/view.js";
import { actionsOf, type SessionHandle } from "../sessions/watch/watch.js";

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
  const actions = useMemo(() => actionsOf(view, () => latest.current), [view]);

  const snapshot = useSyncExternalStore(view.frames.subscribe, view.frames.get, view.frames.getInitial);
  return useMemo(() => ({ ...snapshot, ...actions }), [snapshot, actions]);
}
