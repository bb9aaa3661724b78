// A PDF holds runs of letters at positions. The order in which they are drawn is nearly always the order of reading,
// which keeps columns of prose apart, so it is kept. Positions tell where lines, paragraphs and table cells end.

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
  return rows
    .map((row, index) => {
      const [first, above] = [row[0] as Placed, rows[index - 1]?.[0]];
      const text = lineText(row);
      const isApart = above && Math.abs(above.base - first.base) > first.size * PARAGRAPH_GAP && !text.includes(" | ");
      return isApart ? `\n${text}` : text;
    })
    .join("\n");
}

/** Some tables are drawn column by column, and some forms labels first. A short piece joins the line beside it. */
function joinRows(lines: readonly Placed[][]): Placed[][] {
  const rows: Placed[][] = [];
  const isShort = (line: readonly Placed[]): boolean => line.every(({ text }) => text.length < 25) && line.length < 4;
  const isProse = (line: readonly Placed[]): boolean => line.reduce((sum, { text }) => sum + text.length, 0) >= 25;
  for (const [index, line] of lines.entries()) {
    const first = line[0] as Placed;
    // The last line of a paragraph is short too, but follows a long one that starts at the same place.
    const neighbours = [lines[index - 1], lines[index + 1]];
    const isInProse = neighbours.some(
      (each) => each && isProse(each) && Math.abs((each[0] as Placed).start - first.start) < first.size * 2,
    );
    const fits = (row: readonly Placed[]): boolean =>
      isLevel(row[0] as Placed, first) && row.every(({ end, text }) => end <= first.start && text.length < 40);
    const row = isShort(line) && !isInProse ? rows.slice(-200).find(fits) : undefined;
    if (row) row.push(...line);
    else rows.push([...line]);
  }
  return rows;
}

function lineText(line: Placed[]): string {
  const isRightToLeft = line.some(({ text }) => /[\u0590-\u08ff]/.test(text));
  if (!isRightToLeft) line.sort((one, other) => one.start - other.start);
  let text = "";
  for (const [index, run] of line.entries()) {
    const before = line[index - 1] ?? run;
    const gap = before === run ? 0 : Math.max(run.start - before.end, before.start - run.end) / before.size;
    // Bold is sometimes faked by drawing the text twice.
    if (before !== run && before.text === run.text && Math.abs(run.start - before.start) < run.size / 10) continue;
    const rise = gap < CELL_GAP && run.size < before.size * 0.85 ? (run.base - before.base) / before.size : 0;
    const isBullet = index === 1 && /^([^\p{L}\p{N}]|\w{1,2}[.)])$/u.test(before.text);
    if (Math.abs(rise) > 0.1) text += `${rise > 0 ? "^" : "_"}(${run.text})`;
    else text += (gap > CELL_GAP && !isBullet ? " | " : gap > WORD_GAP ? " " : "") + run.text;
  }
  return text.replace(/ {2,}/g, " ").trim();
}
