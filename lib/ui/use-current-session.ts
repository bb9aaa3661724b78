import { useCallback, useMemo, useReducer } from "react";
import { siteNotes, tabNotes } from "../runtime/notes.js";
import { useLatest } from "./use-latest.js";

/**
 * The id of the session to show, and a function that moves to another. A tab comes back to its own after a page load,
 * and a new tab to the last one that the person went to.
 */
export function useCurrentSession(
  given: string | undefined,
  onChange: ((id: string) => void) | undefined,
): [id: string, open: (id: string) => void] {
  const first = given || "main";
  const isControlled = !!given && !!onChange;
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const current = useMemo(() => {
    const key = `shown/${first}`;
    const id = isControlled ? first : (tabNotes.get<string>(key) ?? siteNotes.get<string>(key) ?? first);
    if (!isControlled) tabNotes.set(key, id);
    return { key, id };
  }, [first, isControlled]);

  const tell = useLatest(onChange);
  const open = useCallback(
    (id: string) => {
      if (!isControlled) {
        current.id = id;
        for (const notes of [tabNotes, siteNotes]) notes.set(current.key, id);
        redraw();
      }
      tell.current?.(id);
    },
    [current, isControlled],
  );
  return [current.id, open];
}
