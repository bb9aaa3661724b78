import { useMemo } from "react";

/** Gives the place at which to cut the start of a text, or 0 if it needs to see more. */
export type Cutter = (start: string, earlier: readonly string[]) => number;

/**
 * Cuts a long text into pieces, of which only the last changes as it grows. A cut depends only on the part of the
 * text that the cutter saw, so the pieces are the same however the text arrived.
 */
export function createSplitter(cut: Cutter, usualLength: number): (text: string) => string[] {
  let pieces: string[] = [];
  let restAt = 0;
  let seen = "";
  let look = usualLength;
  return (text) => {
    if (text.slice(0, seen.length) !== seen) [pieces, restAt, seen, look] = [[], 0, "", usualLength];
    // The margin keeps the last characters out of `seen`: they may yet change, as a line's final newline does.
    while (text.length - restAt > look + 1) {
      if (restAt + look > seen.length) seen = text.slice(0, restAt + look);
      const length = cut(text.slice(restAt, restAt + look), pieces);
      if (length) pieces.push(text.slice(restAt, restAt + length));
      restAt += length;
      look = length ? usualLength : look * 2;
    }
    return [...pieces, text.slice(restAt)];
  };
}

export function usePieces(text: string, cut: Cutter, usualLength: number): string[] {
  return useMemo(() => createSplitter(cut, usualLength), [cut, usualLength])(text);
}
