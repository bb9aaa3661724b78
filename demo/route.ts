import type { Input } from "tabagent";
import { observable } from "./observable.js";
import { getSettings, updateSettings } from "./settings.js";
import { notify } from "./ui/notice.js";

/** What to do once a session has opened. */
export type Intent = { readonly send: Input } | "resume";

const newId = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");
const inAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get("chat");

const current = observable(inAddress() || getSettings().lastSession || newId());
const intents = new Map<string, Intent>();

export const useSessionId = current.use;

/** Shows a session, or a new one. Its id is in the address, so each tab keeps its own across a reload. */
export function openSession(id: string = newId(), intent?: Intent): void {
  if (intent) intents.set(id, intent);
  history.replaceState(null, "", `#${new URLSearchParams({ chat: id })}`);
  updateSettings({ lastSession: id });
  notify("");
  current.set(id);
}

/** Gives an intent once only, so that StrictMode cannot act on it twice. */
export function takeIntent(id: string): Intent | undefined {
  const intent = intents.get(id);
  intents.delete(id);
  return intent;
}

openSession(current.get());
addEventListener("hashchange", () => openSession(inAddress() || current.get()));
