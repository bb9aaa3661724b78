export type { Draft, ToolActivity } from "./live.js";
export { type SessionHandle, useSession } from "./use-session.js";
export { useSessionList } from "./use-session-list.js";
