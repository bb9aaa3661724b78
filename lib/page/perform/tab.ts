// A run belongs to the tab in which its request was made, for as long as that tab lives.
import type { RunCall } from "../../core/plugin.js";
import { AgentError } from "../../core/values/errors.js";
import { newId } from "../../runtime/ids.js";
import { type Locks, originLocks } from "../../runtime/locks.js";
import { siteNotes, tabNotes } from "../../runtime/notes.js";

const OWNER = "page/tab";
const ON_THE_WAY = "page/on-the-way";
/** How long a tab that is between two pages still counts as alive. */
const BETWEEN_PAGES_MS = 30_000;

type Travellers = Record<string, number>;

let tab: { readonly id: string; readonly locks: Locks } | undefined;

const travellers = (): Travellers =>
  Object.fromEntries(
    Object.entries(siteNotes.get<Travellers>(ON_THE_WAY) ?? {}).filter(([, at]) => Date.now() - at < BETWEEN_PAGES_MS),
  );

/** Takes over the tab's id from its last page. The id is noted only between pages, since a copied tab gets the notes. */
export function joinTab(): void {
  if (tab) return;
  const locks = originLocks("tabagent-tab/");
  const arrive = async (): Promise<void> => {
    const id = tabNotes.get<string>(OWNER) ?? tab?.id ?? newId();
    tab = { id, locks };
    tabNotes.set(OWNER, undefined);
    // The last page's hold can outlast it for a moment.
    await locks.lock(id, { takeOver: true }).catch(() => {});
    const { [id]: _arrived, ...others } = travellers();
    siteNotes.set(ON_THE_WAY, Object.keys(others).length ? others : undefined);
  };
  const setOut = (): void => siteNotes.set(ON_THE_WAY, { ...travellers(), [tab?.id ?? ""]: Date.now() });

  void arrive();
  addEventListener("pageshow", ({ persisted }) => persisted && arrive());
  addEventListener("pagehide", () => tabNotes.set(OWNER, tab?.id));
  // Unlike `pagehide`, this does not come when the tab is closed.
  addEventListener("onpageswap" in window ? "pageswap" : "pagehide", setOut);
}

/** A new request makes this tab the owner. Any other run here needs the owner to be this tab, or to be gone. */
export async function claimRun({ session, input }: RunCall): Promise<void> {
  const owner = session.getState<string>(OWNER);
  if (!tab || owner === tab.id) return;
  const isAlive = async (id: string): Promise<boolean> =>
    id in travellers() || !!(await tab?.locks.isLocked(id)) || id in travellers();
  if (input === undefined && owner && (await isAlive(owner))) {
    throw new AgentError(
      "other_tab",
      "This request goes on in the tab where it began. To work here, send a new message.",
    );
  }
  await session.setState(OWNER, tab.id);
}
