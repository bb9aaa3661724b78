// React hooks for a session and for the list of sessions. Each is a view of the log and of the run in progress, and
// draws at most once a frame.
export type { Draft, ToolActivity } from "./live.js";
export { type SessionHandle, useSession } from "./use-session.js";
export { useSessionList } from "./use-session-list.js";
