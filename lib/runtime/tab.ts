// A tab's identity, which outlasts its pages, and which a copy of the tab does not get.
import { newId } from "./ids.js";
import { originLocks } from "./locks.js";
import { siteNotes, tabNotes } from "./notes.js";

const ID = "tab";
const ON_THE_WAY = "tabs-on-the-way";
/** How long a tab that is between two pages still counts as alive. */
const BETWEEN_PAGES_MS = 30_000;

/** On the window, since a page may hold two bundles of this code. */
const TAB = Symbol.for("tabagent.tab");
const shared = globalThis as { [TAB]?: string };

type Travellers = Record<string, number>;

const tabLocks = (): ReturnType<typeof originLocks> => originLocks("tabagent-tab/");

const travellers = (): Travellers =>
  Object.fromEntries(
    Object.entries(siteNotes.get<Travellers>(ON_THE_WAY) ?? {}).filter(([, at]) => Date.now() - at < BETWEEN_PAGES_MS),
  );

/** Call it as the page loads. The id is noted only between pages, since a copied tab gets the notes. */
export function tabId(): string | undefined {
  if (shared[TAB] || !globalThis.document) return shared[TAB];
  const setOut = (): void => siteNotes.set(ON_THE_WAY, { ...travellers(), [shared[TAB] ?? ""]: Date.now() });
  void arrive();
  addEventListener("pageshow", ({ persisted }) => persisted && arrive());
  addEventListener("pagehide", () => tabNotes.set(ID, shared[TAB]));
  // Unlike `pagehide`, this does not come when the tab is closed.
  addEventListener("onpageswap" in window ? "pageswap" : "pagehide", setOut);
  return shared[TAB];
}

async function arrive(): Promise<void> {
  const id = tabNotes.get<string>(ID) ?? shared[TAB] ?? newId();
  shared[TAB] = id;
  tabNotes.set(ID, undefined);
  // The last page's hold can outlast it for a moment.
  await tabLocks()
    .lock(id, { takeOver: true })
    .catch(() => {});
  const { [id]: _arrived, ...others } = travellers();
  siteNotes.set(ON_THE_WAY, Object.keys(others).length ? others : undefined);
}

/** Whether this browser has a tab with that id. It may set out or arrive while its lock is looked up. */
export async function isTabAlive(id: string): Promise<boolean> {
  return !!globalThis.document && (id in travellers() || (await tabLocks().isLocked(id)) || id in travellers());
}
