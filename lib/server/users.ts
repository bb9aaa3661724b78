// Each user's sessions are kept under ids that start with their own, so one user's id for a session means nothing to
// another. A client never sees that start.
import type { Entry, SessionInfo } from "../core/log/entry.js";
import { refusal } from "./http.js";

const LONGEST_ID = 200;

export const prefixOf = (user: string): string => `${encodeURIComponent(user)}/`;

export function storedId(user: string, id: unknown): string {
  if (typeof id === "string" && id && id.length <= LONGEST_ID) return prefixOf(user) + id;
  throw refusal(400, "invalid_input", `A session id is a string of 1 to ${LONGEST_ID} characters.`);
}

export const shownId = (stored: string): string => stored.slice(stored.indexOf("/") + 1);

export const ownerOf = (stored: string): string => decodeURIComponent(stored.slice(0, stored.indexOf("/")));

const withShownParent = <T extends Pick<SessionInfo, "parent">>(item: T): T =>
  item.parent ? { ...item, parent: { ...item.parent, id: shownId(item.parent.id) } } : item;

export const shownInfo = (info: SessionInfo): SessionInfo => withShownParent({ ...info, id: shownId(info.id) });

export const shownEntry = (entry: Entry): Entry => (entry.type === "session" ? withShownParent(entry) : entry);
