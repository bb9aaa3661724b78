import type { Agent } from "../core/agent.js";
import type { SessionInfo } from "../core/log/entry.js";
import { type Store, storeFailed, whileLocked } from "../core/log/store.js";
import type { Session } from "../core/session.js";
import { AgentError } from "../core/values/errors.js";
import { announce } from "./logs.js";
import { listWithStatus } from "./status.js";

/** The most recently active first. It reads only logs that have no status yet, and a damaged one hides nothing. */
export async function listSessions({ store }: { readonly store: Store }): Promise<SessionInfo[]> {
  return (await listWithStatus(store)).sort((a, b) => b.updatedAt - a.updatedAt);
}

/** Opens the most recently active session, if there is one. */
export async function lastSession<App>(agent: Agent<App>): Promise<Session<App> | undefined> {
  const [last] = await listSessions(agent);
  return last && agent.session(last.id);
}

/** Opens the session with this id, or the only one whose id starts so. */
export async function findSession<App>(agent: Agent<App>, prefix: string): Promise<Session<App>> {
  const ids = (await listSessions(agent)).map(({ id }) => id).filter((id) => id.startsWith(prefix));
  if (!ids.length) throw new AgentError("not_found", `No session's id starts with "${prefix}".`);
  if (ids.length > 1 && !ids.includes(prefix)) {
    const some = ids.slice(0, 5).join(", ");
    throw new AgentError(
      "invalid_input",
      `"${prefix}" is ambiguous: ${ids.length} ids start so (${some}). Give more of it.`,
    );
  }
  return agent.session(ids.length > 1 ? prefix : ids[0]);
}

/** Rejects with code `busy` while it runs. Its forks are whole copies, and stay as they are. */
export async function deleteSession({ store }: { readonly store: Store }, id: string): Promise<void> {
  await whileLocked(store, id, () => store.remove(id).catch(storeFailed));
  announce(store, id);
}
