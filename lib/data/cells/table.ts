// This folder turns a grid of cells, as a person saved it, into a clean table. A first pass over all the rows decides
// each column's type, and a second converts them. Whatever is guessed or left out goes into the notes.
import type { Cell, Grid } from "../formats/grid.js";
import type { ReadAs, Value } from "../protocol.js";
import { counted } from "../report.js";
import { type Column, columnOf, type Habits } from "./column.js";
import { findHeader, type Header, uniqueNames } from "./header.js";
import { type Kind, kindOf, Profile } from "./profile.js";
import { Totals, totalsLabel } from "./totals.js";

const FOOTNOTE =
  /^(?:[*#©]|(?:source|quelle|notes?|generated|exported|printed|created|page|end of)\b|\(?\d+ (?:rows|records))/i;
const MAX_LISTED_COLUMNS = 100;

export interface Table {
  readonly columns: readonly Column[];
  /** Whether some number has more decimals than money does. */
  readonly isFine: boolean;
  /** Gives each row, and then says how the file was read. Call it once. */
  read(visit: (row: Value[]) => void): string;
}

interface Survey {
  readonly profiles: Profile[];
  /** The number of the last row of data. */
  readonly last: number;
  readonly notes: string[];
}

function trim(row: Cell[]): Cell[] {
  for (let at = 0; at < row.length; at++) {
    const cell = row[at];
    if (typeof cell === "string") row[at] = cell.trim();
  }
  return row;
}

/** Visits the rows under the header, by their number from 1, without blank rows and repeats of the header. */
function eachRow(grid: Grid, { cells, above }: Header, visit: (row: Cell[], number: number) => void): void {
  const mayRepeat = !grid.names && cells.length > 1;
  let number = 0;
  grid.each((row) => {
    if (++number <= above) return;
    trim(row);
    if (!grid.names && row.every((cell) => cell === "")) return;
    if (!mayRepeat || row[0] !== cells[0] || cells.some((cell, at) => cell !== (row[at] ?? ""))) visit(row, number);
  });
}

function survey(grid: Grid, header: Header, findsTotals: boolean): Survey {
  const profiles = header.cells.map(() => new Profile());
  const isWide = !grid.names && header.cells.filter((cell) => cell !== "").length > 1;
  const named = header.cells.findLastIndex((cell) => cell !== "") + 1;
  /** Lone lines of text, which are footnotes unless data follows. */
  let footnotes: Cell[][] = [];
  let last = header.above;
  const [long, short]: [number[], number[]] = [[], []];
  const add = (row: Cell[], label?: string): void => {
    while (profiles.length < row.length) profiles.push(new Profile());
    for (let at = 0; at < row.length; at++) if (row[at] !== label) profiles[at]?.add(row[at] as Cell);
  };
  const labels: Cell[][] = [];
  eachRow(grid, header, (row, number) => {
    const [first] = row;
    const isLone = isWide && !row[1] && typeof first === "string" && row.every((cell, at) => !at || cell === "");
    const isApart = footnotes.length > 0 || (row.length === 1 && !grid.isSparse) || number > last + 1;
    if (isLone && kindOf(first) === "text" && (isApart || FOOTNOTE.test(first))) return void footnotes.push(row);
    if (footnotes.length) {
      for (const line of footnotes) add(line);
      footnotes = [];
    }
    const label = findsTotals ? totalsLabel(row) : undefined;
    if (label) labels.push(row.map((cell) => (cell === label ? cell : "")));
    add(row, label);
    last = number;
    if (grid.isSparse) return;
    if (row.length < named) short.push(number);
    else if (named && row.length > header.cells.length && row.slice(header.cells.length).some((cell) => cell !== ""))
      long.push(number);
  });
  // A label says nothing against a column of numbers or dates, but it makes an empty one text.
  for (const row of labels) for (const [at, cell] of row.entries()) if (profiles[at]?.isEmpty) profiles[at].add(cell);
  const notes = [
    footnotes.length &&
      `Left out below the table: ${JSON.stringify(
        footnotes
          .map(([text]) => text)
          .join(" / ")
          .slice(0, 200),
      )}.`,
    long.length &&
      `Warning: ${counted(long.length, "row")} with more fields than the header, first row ${long[0]}. Values there may be in the wrong column.`,
    short.length &&
      `Warning: ${counted(short.length, "row")} with fewer fields than the header, first row ${short[0]}.`,
  ];
  return { profiles, last, notes: notes.filter((note) => note !== 0) };
}

function habitsOf(profiles: readonly Profile[], looksEuropean = false): Habits {
  const only = (kind: Kind, rival: Kind): boolean =>
    profiles.some((each) => each.count(kind) > each.count("text")) && !profiles.some((each) => each.count(rival));
  return {
    mark: only("comma", "point") ? "," : only("point", "comma") ? "." : undefined,
    order: only("dmy", "mdy") ? "dmy" : only("mdy", "dmy") ? "mdy" : undefined,
    looksEuropean,
  };
}

export function readTable(grid: Grid, readAs: ReadAs): Table {
  const header: Header = grid.names
    ? { cells: grid.names, above: 0 }
    : findHeader(grid.head.map(trim), readAs.header_row);
  const findsTotals = !readAs.keep_totals;
  const { profiles, last, notes } = survey(grid, header, findsTotals);
  const places = [...profiles.keys()].filter((at) => (header.cells[at] ?? "") !== "" || !profiles[at]?.isEmpty);
  if (!places.length) throw new Error("The table has no rows and no columns.");
  const habits = habitsOf(profiles, grid.looksEuropean);
  const names = uniqueNames(places.map((at) => header.cells[at]));
  const columns = places.map((at, index) => columnOf(names[index] as string, profiles[at] as Profile, habits, readAs));

  function read(visit: (row: Value[]) => void): string {
    const totals = new Totals(!!grid.names);
    const convert = (row: Cell[], number: number, label?: string): Value[] =>
      columns.map((column, index) => {
        const cell = row[places[index] as number] ?? "";
        return cell === label ? label : column.read(cell, number);
      });
    let count = 0;
    eachRow(grid, header, (row, number) => {
      if (number > last) return;
      const label = findsTotals ? totalsLabel(row) : undefined;
      const values = convert(row, number, label);
      const mayBeTotal = findsTotals && (label || number === last);
      if (mayBeTotal && totals.takes(values, label, number, number === last)) return;
      const at = label ? values.indexOf(label) : -1;
      if (label && at >= 0) values[at] = (columns[at] as Column).read(label, number);
      totals.add(values);
      visit(values);
      count++;
    });
    const listed = columns.slice(0, MAX_LISTED_COLUMNS).map(({ name, label }) => `"${name}" (${label})`);
    if (columns.length > listed.length) listed.push(`and ${columns.length - listed.length} more`);
    const all = [
      ...grid.notes,
      header.note,
      ...notes,
      ...totals.notes(),
      ...columns.flatMap((column) => column.notes()),
    ];
    return [`${grid.format}, ${counted(count, "row")}. Columns: ${listed.join(", ")}.`, ...all.filter(Boolean)].join(
      "\n",
    );
  }

  return { columns, isFine: profiles.some(({ isFine }) => isFine), read };
}
