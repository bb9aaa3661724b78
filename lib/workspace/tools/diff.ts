import { formatPatch, OMIT_HEADERS, type StructuredPatchHunk, structuredPatch } from "diff";
import { linesOf } from "./common.js";

const CONTEXT = 3;
/** The search for the shortest diff is quadratic in this. Past it, all from the first to the last change is one hunk. */
const MAX_EDITS = 1000;

/** A unified diff that ignores the kind of line end. `before` is `undefined` for a new file. */
export function unifiedDiff(path: string, before: string | undefined, after: string): string {
  const hunks = findHunks(linesOf(before ?? ""), linesOf(after));
  // The library's own headers would spell a name such as "é" in octal escapes.
  const body = formatPatch({ oldFileName: "", newFileName: "", oldHeader: "", newHeader: "", hunks }, OMIT_HEADERS);
  return `--- ${before === undefined ? "/dev/null" : `a/${path}`}\n+++ b/${path}\n${hunks.length ? body : ""}`;
}

function findHunks(before: readonly string[], after: readonly string[]): StructuredPatchHunk[] {
  // Most of a large file is the same at both ends, and need not be searched.
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const start = Math.max(head - CONTEXT, 0);
  const middle = (lines: readonly string[]): string[] => lines.slice(start, lines.length - tail + CONTEXT);
  const [old, fresh] = [middle(before), middle(after)];

  const options = { context: CONTEXT, maxEditLength: MAX_EDITS };
  const hunks = structuredPatch("", "", old.join(""), fresh.join(""), "", "", options)?.hunks ?? [
    {
      oldStart: 1,
      newStart: 1,
      oldLines: old.length,
      newLines: fresh.length,
      lines: mark(" ", before.slice(start, head)).concat(
        mark("-", before.slice(head, before.length - tail)),
        mark("+", after.slice(head, after.length - tail)),
        mark(" ", old.slice(before.length - tail - start)),
      ),
    },
  ];
  return hunks.map((hunk) => ({ ...hunk, oldStart: hunk.oldStart + start, newStart: hunk.newStart + start }));
}

const mark = (sign: string, lines: readonly string[]): string[] =>
  lines.map((line) => sign + (line.endsWith("\n") ? line.slice(0, -1) : `${line}\n\\ No newline at end of file`));
