import type { Session } from "../core/session.js";
import { type Claims, isTabCall, RUN, type RunRecord } from "../remote/protocol.js";

interface Claim {
  readonly holder: string;
  readonly at: number;
}

/** Gives each waiting call to the first browser that asks for it, for good. That is what makes it run at most once. */
export async function claim(session: Session, ids: unknown, holder: string, tab: string | undefined): Promise<Claims> {
  const claims: Record<string, true | number> = {};
  for (const { id } of session.pending.filter((one) => isTabCall(one) && Array.isArray(ids) && ids.includes(one.id))) {
    const key = `serve/claim/${id}`;
    if (!session.getState(key)) await session.setState<Claim>(key, (first) => first ?? { holder, at: Date.now() });
    const first = session.getState<Claim>(key) as Claim;
    claims[id] = first.holder === holder || Date.now() - first.at;
  }
  // The run's later calls go to this tab first.
  if (Object.values(claims).includes(true) && session.getState<RunRecord>(RUN)?.tab !== tab) {
    await session.setState<RunRecord>(RUN, (record) => record && { ...record, tab });
  }
  return claims;
}
