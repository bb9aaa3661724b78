import { type Line, lengthOf, print, type RefOf } from "./lines.js";
import { toParts } from "./parts.js";

/** So few changes are worth listing, however small the page. */
const FEW = 12;

interface Changes {
  readonly added: Line[];
  readonly changed: Line[];
  readonly removed: Line[];
  readonly isReordered: boolean;
}

/** A line is known by its text and by this, its nearest element with a ref. So text that is only rebuilt is no change. */
function anchorOf(line: Line): Element | undefined {
  let at: Line | undefined = line;
  while (at && !at.item.hasRef) at = at.parent;
  return at?.item.element;
}

function compare(before: Line[], after: Line[]): Changes {
  const anchors = new Map<Element | undefined, number>();
  const keyOf = (line: Line): string => {
    const anchor = anchorOf(line);
    if (!anchors.has(anchor)) anchors.set(anchor, anchors.size);
    return anchors.get(anchor) + line.start + line.end;
  };
  const groupsOf = (lines: Line[]): Map<string, Line[]> => {
    const groups = new Map<string, Line[]>();
    for (const line of lines) {
      const key = keyOf(line);
      if (!groups.get(key)?.push(line)) groups.set(key, [line]);
    }
    return groups;
  };

  const old = groupsOf(before);
  const kept = new Set<Line>();
  let isReordered = false;
  let lastIndex = -1;
  for (const [key, lines] of groupsOf(after)) {
    const twins = old.get(key) ?? [];
    // Among lines that read the same, those of elements that are still there are the ones that stayed.
    const elements = new Set(twins.map((line) => line.item.element));
    const current = new Set(lines.map((line) => line.item.element));
    const keep = (group: Line[], others: Set<Element>): void => {
      const isShared = (line: Line): number => Number(others.has(line.item.element));
      const ranked = group.toSorted((one, other) => isShared(other) - isShared(one));
      for (const line of ranked.slice(0, Math.min(lines.length, twins.length))) kept.add(line);
    };
    keep(lines, elements);
    keep(twins, current);
    if (twins[0] && twins.length === 1 && lines.length === 1) {
      isReordered ||= twins[0].index < lastIndex;
      lastIndex = twins[0].index;
    }
  }

  const gone = before.filter((line) => !kept.has(line));
  const come = after.filter((line) => !kept.has(line));
  const among = (lines: Line[]): ((line: Line) => boolean) => {
    const elements = new Set(lines.map((line) => line.item.element));
    return (line) => elements.has(line.item.element);
  };
  const wasThere = among(gone);
  const isStillThere = among(come);
  return {
    added: come.filter((line) => !wasThere(line)),
    changed: come.filter(wasThere),
    removed: gone.filter((line) => !isStillThere(line)),
    isReordered,
  };
}

/** In at most `room` characters, and empty if nothing changed. `undefined` if the page is better given anew. */
export function describeChanges(before: Line[], after: Line[], room: number, refOf: RefOf): string | undefined {
  const { added, changed, removed, isReordered } = compare(before, after);
  const count = added.length + 2 * changed.length + removed.length;
  if (isReordered || count > Math.max(FEW, (before.length + after.length) / 2)) return undefined;

  const [withAdded = [], withChanged = []] = [added, changed].map((lines) => [...(toParts(lines, Infinity)[0] ?? [])]);
  let left = [...withAdded, ...withChanged].reduce((rest, line) => rest - lengthOf(line), room - 60);
  if (left < 0) return undefined;
  // What is gone needs neither refs nor every line.
  left = Math.min(left, room / 8);
  const worded = removed.filter((line) => line.words && !line.item.role.startsWith("/"));
  const listed = (worded.length ? worded : removed).map((line) => line.start + line.end.replace(/^:$/, ""));
  const fitting = listed.filter((text) => {
    left -= text.length + 1;
    return left >= 0;
  });
  if (fitting.length < listed.length) fitting.push(`(${listed.length - fitting.length} more lines)`);
  return Object.entries({
    Changed: print(withChanged, refOf),
    Added: print(withAdded, refOf),
    Removed: fitting.join("\n"),
  })
    .flatMap(([title, text]) => (text ? `${title}:\n${text}` : []))
    .join("\n");
}
