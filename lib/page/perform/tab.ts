import type { RunCall } from "../../core/plugin.js";
import { AgentError } from "../../core/values/errors.js";
import { isTabAlive, tabId } from "../../runtime/tab.js";

const OWNER = "page/tab";

/** A new request makes this tab the owner. Any other run here needs the owner to be this tab, or to be gone. */
export async function claimRun({ session, input }: RunCall): Promise<void> {
  const owner = session.getState<string>(OWNER);
  if (owner === tabId()) return;
  if (input === undefined && owner && (await isTabAlive(owner))) {
    throw new AgentError(
      "other_tab",
      "This request goes on in the tab where it began. To work here, send a new message.",
    );
  }
  await session.setState(OWNER, tabId());
}
