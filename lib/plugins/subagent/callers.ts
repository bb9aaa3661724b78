import type { Store } from "../../core/log/store.js";
import type { Session } from "../../core/session.js";

export interface Caller {
  readonly session: Session;
  readonly callId: string;
  /** The subagent's name. */
  readonly name: string;
}

/** The call that each child works for, by the store that its session has. */
export const callers: WeakMap<Store, Caller> = new WeakMap();
