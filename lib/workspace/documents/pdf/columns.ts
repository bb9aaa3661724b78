// An empty cell leaves nothing in a PDF. Without its place, a credit would read as a debit.

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Piece extends Span {
  readonly text: string;
}

/** How many lines above and below a row may show its table's columns. */
const REACH = 60;

const overlap = (one: Span, other: Span): number => Math.min(one.end, other.end) - Math.max(one.start, other.start);

const isNumber = ({ text }: Piece): boolean => /^[-−+(\p{Sc} ]*\d[\d.,'’\s]*[-)%\p{Sc} ]*$/u.test(text);

const around = (spans: readonly Span[]): Span => ({
  start: Math.min(...spans.map(({ start }) => start)),
  end: Math.max(...spans.map(({ end }) => end)),
});

/** The numbers of one column overlap, however it is aligned. If these do not, even the fullest lines skip a column. */
function hasNumbersApart(cells: readonly Piece[]): boolean {
  const numbers = cells.filter(isNumber);
  return Math.max(...numbers.map(({ start }) => start)) > Math.min(...numbers.map(({ end }) => end));
}

/** A column for each stack of numbers, and for each place that holds none. */
function byNumbers(places: readonly (readonly Piece[])[]): Span[] {
  const byStart = (one: Span, other: Span): number => one.start - other.start;
  const stacks: Span[] = [];
  for (const number of places.flat().filter(isNumber).sort(byStart)) {
    const last = stacks.at(-1);
    if (last && overlap(last, number) > 0) stacks[stacks.length - 1] = around([last, number]);
    else stacks.push(number);
  }
  return [...stacks, ...places.filter((cells) => !cells.some(isNumber)).map(around)].sort(byStart);
}

/** The cells of one of a block's lines, with an empty one for each column of the fullest lines that it skips. */
export function inColumns(block: readonly (readonly Piece[])[], index: number): string[] {
  const row = block[index] ?? [];
  const texts = row.map(({ text }) => text);
  if (row.length < 2) return texts;
  const near = block.slice(Math.max(0, index - REACH), index + REACH);
  const count = Math.max(...near.map(({ length }) => length));
  const fullest = near.filter(({ length }) => length === count);
  const places = Array.from({ length: count }, (_, at) => fullest.map((each) => each[at] as Piece));
  const columns = places.some(hasNumbersApart) ? byNumbers(places) : places.map(around);
  if (columns.length === row.length) return texts;
  const cells: string[] = [];
  for (const piece of row) {
    // Of two columns that both hold the piece, the narrower wins.
    const overlaps = columns.map((column) => overlap(column, piece) - (column.end - column.start) / 1e6);
    const at = overlaps.indexOf(Math.max(...overlaps));
    // Two pieces in one column: the line is not a row of this table.
    if (at < cells.length) return texts;
    while (cells.length < at) cells.push("");
    cells.push(piece.text);
  }
  return cells;
}
