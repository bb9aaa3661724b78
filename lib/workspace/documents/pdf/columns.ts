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

/** The cells of one of a block's lines, with an empty one for each column of the fullest lines that it skips. */
export function inColumns(block: readonly (readonly Piece[])[], index: number): string[] {
  const row = block[index] ?? [];
  const texts = row.map(({ text }) => text);
  if (row.length < 2) return texts;
  const near = block.slice(Math.max(0, index - REACH), index + REACH);
  const count = Math.max(...near.map(({ length }) => length));
  if (count === row.length) return texts;
  const fullest = near.filter(({ length }) => length === count);
  const columns = Array.from({ length: count }, (_, at): Span => {
    const cells = fullest.map((each) => each[at] as Piece);
    return { start: Math.min(...cells.map(({ start }) => start)), end: Math.max(...cells.map(({ end }) => end)) };
  });
  const cells: string[] = [];
  for (const piece of row) {
    const overlaps = columns.map((column) => overlap(column, piece));
    const at = overlaps.indexOf(Math.max(...overlaps));
    // Two pieces in one column: the line is not a row of this table.
    if (at < cells.length) return texts;
    while (cells.length < at) cells.push("");
    cells.push(piece.text);
  }
  return cells;
}
