// A PDF holds runs of letters at positions. The order in which they are drawn is nearly always the order of reading,
// which keeps columns of prose apart, so it is kept. Positions tell where lines, paragraphs and table cells end.

import { inColumns, type Piece } from "./columns.js";

export interface Run {
  readonly str: string;
  readonly dir: string;
  readonly transform: readonly number[];
  readonly width: number;
}

/** Measured along the writing and across it, so that turned text reads as any other. */
interface Placed {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly base: number;
  readonly size: number;
  readonly angle: number;
}

/** In font sizes. */
const WORD_GAP = 0.12;
const CELL_GAP = 1;
const PARAGRAPH_GAP = 1.8;
const TABLE_GAP = 4;
/** In characters. A line that is this long is taken for prose. */
const PROSE_LENGTH = 25;

function place({ str, dir, transform: [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0], width }: Run): Placed {
  const angle = dir === "ttb" ? -Math.PI / 2 : Math.atan2(b, a);
  const start = x * Math.cos(angle) + y * Math.sin(angle);
  const base = y * Math.cos(angle) - x * Math.sin(angle);
  const size = Math.hypot(c, d) || 1;
  return { text: str, start, end: start + (dir === "ttb" ? size * str.length : width), base, size, angle };
}

const isLevel = (one: Placed, other: Placed): boolean =>
  Math.abs(one.angle - other.angle) < 0.1 && Math.abs(one.base - other.base) < Math.max(one.size, other.size) * 0.6;

export function layOut(runs: readonly Run[]): string {
  const lines: Placed[][] = [];
  for (const run of runs.filter(({ str }) => str.trim()).map(place)) {
    const line = lines.at(-1);
    if (line && isLevel(line[0] as Placed, run)) line.push(run);
    else lines.push([run]);
  }
  const rows = joinRows(lines);
  const cells = rows.map(cellsOf);
  const gaps = rows.map(([first], index) => {
    const above = rows[index - 1]?.[0];
    return first && above ? Math.abs(above.base - first.base) / first.size : 0;
  });
  const starts = gaps.flatMap((gap, index) => (!index || gap > TABLE_GAP ? index : []));
  const texts = starts.flatMap((start, index) => {
    const block = cells.slice(start, starts[index + 1]);
    return block.map((row, at) => {
      const isApart = (gaps[start + at] ?? 0) > (row.length > 1 ? TABLE_GAP : PARAGRAPH_GAP);
      return (isApart ? "\n" : "") + inColumns(block, at).join(" | ").trim();
    });
  });
  return texts.join("\n");
}

const isProse = (line: readonly Placed[]): boolean => line.some(({ text }) => text.length >= PROSE_LENGTH);

/** A table is drawn cell by cell or column by column, and a form labels first. A short piece joins the line beside it. */
function joinRows(lines: readonly Placed[][]): Placed[][] {
  const rows: Placed[][] = [];
  for (const [index, line] of lines.entries()) {
    const first = line[0] as Placed;
    // A heading and a paragraph's last line are short too, but a long line that starts where they do is next to them.
    const isInProse = [lines[index - 1], line, lines[index + 1]].some(
      (each) => each && isProse(each) && Math.abs((each[0] as Placed).start - first.start) < first.size * 2,
    );
    const isBeside = (row: readonly Placed[]): boolean =>
      isLevel(row[0] as Placed, first) && row.every(({ end }) => end <= first.start);
    // Prose that was drawn long ago is another column of the page, and not a cell that wraps.
    const row = isInProse
      ? undefined
      : (rows.slice(-6).find(isBeside) ?? rows.slice(-200).find((each) => isBeside(each) && !isProse(each)));
    if (row) row.push(...line);
    else rows.push([...line]);
  }
  return rows;
}

function cellsOf(line: Placed[]): Piece[] {
  const isRightToLeft = line.some(({ text }) => /[\u0590-\u08ff]/.test(text));
  if (!isRightToLeft) line.sort((one, other) => one.start - other.start);
  const cells: { text: string; start: number; end: number }[] = [];
  for (const [index, run] of line.entries()) {
    const before = line[index - 1] ?? run;
    const gap = Math.max(run.start - before.end, before.start - run.end) / before.size;
    const isBullet = index === 1 && line.length === 2 && /^([^\p{L}\p{N}]|\w{1,2}[.)])$/u.test(before.text);
    const cell = cells.at(-1);
    if (!cell || (gap > CELL_GAP && !isBullet)) {
      cells.push({ text: run.text, start: run.start, end: run.end });
      continue;
    }
    // Bold is sometimes faked by drawing the text twice.
    if (before.text === run.text && Math.abs(run.start - before.start) < run.size / 10) continue;
    const rise = run.size < before.size * 0.85 ? (run.base - before.base) / before.size : 0;
    if (Math.abs(rise) > 0.05) cell.text += `${rise > 0 ? "^" : "_"}(${run.text})`;
    else cell.text += (gap > WORD_GAP ? " " : "") + run.text;
    cell.end = Math.max(cell.end, run.end);
  }
  return cells;
}
