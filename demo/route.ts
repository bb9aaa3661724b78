import { observable } from "./observable.js";
import { getSettings, updateSettings } from "./settings.js";
import { notify } from "./ui/notice.js";

const newId = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");
const inAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get("chat");

const current = observable(inAddress() || getSettings().lastSession || newId());
/** What to say in a session once it has opened. */
const openings = new Map<string, string>();

export const useSessionId = current.use;

/** Shows a session, or a new one. Its id is in the address, so each tab keeps its own across a reload. */
export function openSession(id: string = newId(), opening?: string): void {
  if (opening) openings.set(id, opening);
  history.replaceState(null, "", `#${new URLSearchParams({ chat: id })}`);
  updateSettings({ lastSession: id });
  notify("");
  current.set(id);
}

/** Gives it once only, so that StrictMode cannot say it twice. */
export function takeOpening(id: string): string | undefined {
  const opening = openings.get(id);
  openings.delete(id);
  return opening;
}

openSession(current.get());
addEventListener("hashchange", () => openSession(inAddress() || current.get()));
