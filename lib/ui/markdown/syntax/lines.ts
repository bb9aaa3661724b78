// What one line looks like, whatever surrounds it.
import type { Alignment } from "./tree.js";

const TAB_WIDTH = 4;

export function indentOf(line: string): number {
  let column = 0;
  for (let at = 0; line[at] === " " || line[at] === "\t"; at++) {
    column += line[at] === " " ? 1 : TAB_WIDTH - (column % TAB_WIDTH);
  }
  return column;
}

/** Removes at most this many columns of indentation. */
export function dedent(line: string, columns: number): string {
  let column = 0;
  let at = 0;
  for (; column < columns && (line[at] === " " || line[at] === "\t"); at++) {
    column += line[at] === " " ? 1 : TAB_WIDTH - (column % TAB_WIDTH);
  }
  return " ".repeat(Math.max(0, column - columns)) + line.slice(at);
}

export const isBlank = (line: string): boolean => !/\S/.test(line);

export const isRule = (line: string): boolean => /^ {0,3}([-*_])[ \t]*(?:\1[ \t]*){2,}$/.test(line);

export function afterQuoteMark(line: string): string | undefined {
  const mark = /^ {0,3}>[ \t]?/.exec(line);
  return mark ? line.slice(mark[0].length) : undefined;
}

export interface Bullet {
  readonly mark: string;
  readonly start?: number;
  readonly column: number;
  readonly indent: number;
  readonly isDone?: boolean;
  readonly content: string;
}

export function bulletOf(line: string): Bullet | undefined {
  const match = /^( *(?:[-*+]|(\d{1,9})[.)]))( {1,4}(?=\S)|[ \t]|$)(?:\[([ xX])\] +)?/.exec(line);
  if (!match || isRule(line)) return undefined;
  const [whole, marker = "", number, gap, tick] = match;
  return {
    mark: marker.slice(-1),
    start: number ? Number(number) : undefined,
    column: indentOf(line),
    indent: marker.length + (gap?.length || 1),
    isDone: tick ? tick !== " " : undefined,
    content: line.slice(whole.length),
  };
}

// Each starts with its bar.
const CELL = /\|(?:\\\||[^|])*/g;
const CELL_WITH_SPANS = /\|(?:\\\||`[^`]*`|\\[([].{0,200}?\\[)\]]|\$[^\s$][^$]*(?<! )\$(?!\d)|[^|])*/g;

/** With more cells than `columns`, a bar in code or maths parts nothing. Any beyond `most` join the last cell. */
export function cellsOf(line: string, columns = line.length, most = columns): string[] {
  const row = `|${line.trim().replace(/^\||(?<!\\)\|$/g, "")}`;
  let cells: string[] = row.match(CELL) ?? [];
  if (cells.length > columns) cells = row.match(CELL_WITH_SPANS) ?? [];
  if (cells.length > most) cells.push(cells.splice(most - 1).join(""));
  return cells.map((cell) => cell.slice(1).trim().replaceAll("\\|", "|"));
}

/** Reads the row of dashes under a table's header. */
export function alignmentsOf(line: string): Alignment[] | undefined {
  if (!/^[-|:\s]+$/.test(line) || !line.includes("|")) return undefined;
  const cells = cellsOf(line);
  if (!cells.every((cell) => /^:?-+:?$/.test(cell))) return undefined;
  return cells.map((cell) => {
    if (cell.endsWith(":")) return cell.startsWith(":") ? "center" : "right";
    return cell.startsWith(":") ? "left" : undefined;
  });
}

const CONTAINER_MARKS = /^(?:[ \t>]|[-*+] |\d{1,9}[.)] )*/;
const ONLY_MARKS = /^(?:[-*_=+|: \t]*|#+ *|\d{1,9}[.)]?|`+|~+|\$\$?|\\[a-z]{0,5}(?:\{[a-zA-Z*]*)?)$/;
const LABEL_OR_TICK = /^\[[^\]]{0,40}(?:\]:? ?)?$/;

/** Whether too little of a line is written to tell what kind it is. */
export function isUndecided(line: string): boolean {
  const content = line.replace(CONTAINER_MARKS, "");
  return ONLY_MARKS.test(content) || LABEL_OR_TICK.test(content);
}
