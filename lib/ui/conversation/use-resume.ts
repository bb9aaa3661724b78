import { useEffect, useRef } from "react";
import type { SessionHandle } from "../../sessions/watch/watch.js";
import { tabNotes } from "../notes.js";

const keyOf = (id: string): string => `running/${id}`;

/** Has this tab's chat go on with a session when it next opens it. */
export const resumeOnOpen = (id: string): void => tabNotes.set(keyOf(id), true);

/**
 * Goes on with a run that a page load cut off in this tab. Any other unfinished run waits for a click, so that opening
 * an old chat starts nothing.
 */
export function useResume(id: string, { status, runsElsewhere, error, retry }: SessionHandle): void {
  const isOwed = useRef<boolean>(undefined);
  isOwed.current ??= !!tabNotes.get(keyOf(id));
  // Some browsers fail a page's requests as it leaves.
  const hasFailed = !!error && error.code !== "network";

  useEffect(() => {
    // The last page's lock can outlast it for a moment.
    if (status === "loading" || runsElsewhere) return;
    const shouldResume = isOwed.current && status === "unfinished";
    isOwed.current = false;
    if (shouldResume) retry();
    else if (status === "running") resumeOnOpen(id);
    else if (status !== "unfinished" || hasFailed) tabNotes.set(keyOf(id), undefined);
  }, [id, status, runsElsewhere, hasFailed, retry]);
}
