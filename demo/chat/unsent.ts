import { observable } from "../observable.js";

export interface Unsent {
  readonly text: string;
  readonly images: readonly File[];
}

export const NOTHING: Unsent = { text: "", images: [] };

/** By session id, so that what was typed in a chat is still there on coming back to it. */
const bySession = observable<ReadonlyMap<string, Unsent>>(new Map());

export const useUnsent = (sessionId: string): Unsent => bySession.use().get(sessionId) ?? NOTHING;

export function changeUnsent(sessionId: string, change: (now: Unsent) => Partial<Unsent>): void {
  const now = bySession.get().get(sessionId) ?? NOTHING;
  bySession.set(new Map(bySession.get()).set(sessionId, { ...now, ...change(now) }));
}
