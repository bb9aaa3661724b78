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

/** The place of the header among rows that are not blank, or of the first row of data if there is none. */
function headerAmong(rows: readonly Cell[][], followsBlank: (place: number) => boolean): number {
  const usual = rows.map((row) => filled(row)).sort((a, b) => a - b)[Math.floor(rows.length * 0.7)] ?? 0;
  const firstFull = Math.max(
    0,
    rows.findIndex((row) => filled(row) >= usual && !/^#\s/.test(String(row[0]))),
  );
  const [row = [], next] = rows.slice(firstFull);

  // A header that lacks some names is narrower than its data, and so are rows with empty cells.
  const isData = looksLikeData(row, next) || (hasValues(row) && (!next || hasValues(rows[firstFull - 1])));
  const lacksCorner =
    (rows[firstFull - 1]?.[0] === "" || (usual > 3 && !hasValues(rows[firstFull - 1]))) &&
    filled(rows[firstFull - 1]) === usual - 1 &&
    !hasValues(next) &&
    !followsBlank(firstFull);
  const narrow = rows.slice(0, firstFull).findLastIndex((each) => !hasValues(each) && filled(each) >= usual / 2);
  if (narrow >= 0 && (isData || lacksCorner)) return narrow;

  // With no header, the first rows of data can have empty cells too.
  let start = firstFull;
  const isSparseData = (each: readonly Cell[] = []): boolean =>
    filled(each) >= Math.max(2, usual / 2) && looksLikeData(each, row);
  while (isData && !followsBlank(start) && isSparseData(rows[start - 1])) start--;
  if (start < firstFull) return start;

  // Lines above the header can be as wide as a table of two columns. A blank row then sets them apart.
  const later = rows.findIndex((_, place) => place > firstFull && place < firstFull + 8 && followsBlank(place));
  const names = rows[later] ?? [];
  const isNames = filled(names) >= usual && names.every((cell) => cell === "" || shapeOf(cell) === "text");
  const isAbove = !hasValues(next?.slice(2)) && String(names) !== String(row);
  return isNames && isAbove && hasValues(rows[later + 1]) ? later : firstFull;
}

/** `chosen` counts from 1, and 0 means that there is none. */
export function findHeader(head: readonly Cell[][], chosen: number | undefined): Header {
  if (chosen !== undefined) {
    if (chosen > head.length) throw new Error(`header_row must be at most ${head.length}.`);
    return { cells: head[chosen - 1] ?? [], above: chosen };
  }
  const used = [...head.keys()].filter((at) => filled(head[at]) > 0);
  const rowAt = (place: number): Cell[] => head[used[place] ?? -1] ?? [];
  const place = headerAmong(
    used.map((_, each) => rowAt(each)),
    (each) => (used[each] ?? 0) - (used[each - 1] ?? 0) > 1,
  );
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
