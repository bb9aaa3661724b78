// React hooks for a session and for the list of sessions. Each is a view of the log and of the run in progress, and
// draws at most once a frame. `components/` goes the other way, and gives an agent what components offer.
export type { Draft } from "../sessions/watch/draft.js";
export type { ToolActivity } from "../sessions/watch/live.js";
export type { SessionHandle } from "../sessions/watch/watch.js";
export { useAgentContext, useTool } from "./components/hooks.js";
export { components } from "./components/plugin.js";
export { useSession } from "./use-session.js";
export { useSessionList } from "./use-session-list.js";
