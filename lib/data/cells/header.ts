// Finds the row that names the columns.
import type { Cell } from "../formats/grid.js";
import { kindOf } from "./profile.js";

export interface Header {
  /** Empty if the table has no header. */
  readonly cells: readonly Cell[];
  /** How many rows lie above the data. */
  readonly above: number;
  readonly note?: string;
}

const filled = (row: readonly Cell[] = []): number => row.filter((cell) => cell !== "").length;

function shapeOf(cell: Cell | undefined = ""): "blank" | "text" | "date" | "number" {
  const kind = typeof cell === "number" ? "number" : kindOf(cell);
  if (kind === "blank" || kind === "text") return kind;
  return /^(date|dmy|mdy|either order)$/.test(kind) ? "date" : "number";
}

const hasValues = (row: readonly Cell[] = []): boolean => row.some((cell) => /date|number/.test(shapeOf(cell)));

/** Whether `row` is of the same make as the one below. Years above numbers are names. */
function looksLikeData(row: readonly Cell[], below: readonly Cell[] = []): boolean {
  const values = row.filter((cell) => /date|number/.test(shapeOf(cell)));
  if (values.every((cell) => /^(19|20)\d\d$/.test(String(cell)))) return false;
  return (
    filled(below) > 0 &&
    row.every((cell, at) => [shapeOf(below[at]), "blank"].includes(shapeOf(cell)) || shapeOf(below[at]) === "blank")
  );
}

/** `chosen` counts from 1, and 0 means that there is none. */
export function findHeader(head: readonly Cell[][], chosen: number | undefined): Header {
  if (chosen !== undefined) {
    if (chosen > head.length) throw new Error(`header_row must be at most ${head.length}.`);
    return { cells: head[chosen - 1] ?? [], above: chosen };
  }
  const used = [...head.keys()].filter((at) => filled(head[at]) > 0);
  const widths = used.map((at) => filled(head[at])).sort((a, b) => a - b);
  const usual = widths[Math.floor(widths.length * 0.7)] ?? 0;
  const rowAt = (place: number): Cell[] => head[used[place] ?? -1] ?? [];
  const isComment = (row: Cell[]): boolean => /^#\s/.test(String(row[0]));
  let place = Math.max(
    0,
    used.findIndex((at) => filled(head[at]) >= usual && !isComment(head[at] ?? [])),
  );
  // A header that lacks some names is narrower than its data.
  const mayBeHeader = place > 0 && !hasValues(rowAt(place - 1)) && filled(rowAt(place - 1)) >= Math.max(usual / 2, 1);
  const isAdjacent = (used[place] ?? 0) - (used[place - 1] ?? 0) === 1;
  if (
    mayBeHeader &&
    (looksLikeData(rowAt(place), rowAt(place + 1)) || (hasValues(rowAt(place)) && !filled(rowAt(place + 1))))
  )
    place--;
  else if (
    mayBeHeader &&
    isAdjacent &&
    !hasValues(rowAt(place + 1)) &&
    rowAt(place - 1)[0] === "" &&
    filled(rowAt(place - 1)) === usual - 1
  )
    place--;
  // Lines above the header can be as wide as a narrow table. A blank row then sets them apart.
  for (let later = place + 1; later < Math.min(place + 8, used.length - 1); later++) {
    const followsBlank = (used[later] ?? 0) - (used[later - 1] ?? 0) > 1;
    if (!followsBlank) continue;
    const row = rowAt(later);
    const isAllText = row.every((cell) => cell === "" || shapeOf(cell) === "text") && filled(row) >= usual;
    if (
      isAllText &&
      hasValues(rowAt(later + 1)) &&
      !hasValues(rowAt(place + 1).slice(2)) &&
      String(row) !== String(rowAt(place))
    )
      place = later;
    break;
  }
  const at = used[place] ?? 0;
  const title = used.slice(0, place).map((row) => head[row]?.filter((cell) => cell !== "").join(" "));
  const skipped = place ? ` Left out above it: ${JSON.stringify(title.join(" / ").slice(0, 200))}.` : "";
  if (looksLikeData(rowAt(place), rowAt(place + 1))) {
    const note = `Row ${at + 1} looks like data, so there is no header. If it is one, pass read_as: [{"header_row":${at + 1}}].${skipped}`;
    return { cells: [], above: at, note };
  }
  return { cells: rowAt(place), above: at + 1, note: place ? `The header is row ${at + 1}.${skipped}` : undefined };
}

/** A name for each column, with no two alike in any letter case. */
export function uniqueNames(written: readonly (Cell | undefined)[]): string[] {
  const wanted = written.map(
    (cell, at) =>
      String(cell ?? "")
        .normalize()
        .replace(/[\u200b\ufeff\0]/g, "")
        .replace(/\s+/g, " ")
        .trim() || `column_${at + 1}`,
  );
  const reserved = new Set(wanted.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return wanted.map((base) => {
    let name = base;
    for (let copy = 2; taken.has(name.toLowerCase()) || (name !== base && reserved.has(name.toLowerCase())); copy++)
      name = `${base}_${copy}`;
    taken.add(name.toLowerCase());
    return name;
  });
}
