// A result as the model reads it.
import type { Outcome, Value } from "./protocol.js";

const MAX_LENGTH = 16_000;
const MAX_CELL_LENGTH = 2000;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function cellText(value: Value): string {
  if (typeof value !== "string") return String(value ?? "NULL");
  const extra = value.length - MAX_CELL_LENGTH;
  const text = extra > 0 ? `${value.slice(0, MAX_CELL_LENGTH)}… [${extra} more characters]` : value;
  return /^$|^NULL$|^["\s]|\s$|[|\n\r]/.test(text) ? JSON.stringify(text) : text;
}

/** The first `maxRows` rows, or as many as fit, with a note of what is left out. */
export function tableText({ columns, rows, rowCount, isCountExact }: Outcome, maxRows: number): string {
  const lines = [columns.map(cellText).join(" | ")];
  let length = 0;
  for (const row of rows.slice(0, maxRows)) {
    const line = row.map(cellText).join(" | ");
    length += line.length;
    if (length > MAX_LENGTH && lines.length > 1) break;
    lines.push(line);
  }
  const shown = lines.length - 1;
  const total = `${isCountExact ? "" : "more than "}${counted(rowCount, "row")}`;
  return [...lines, shown < rowCount ? `[Cut: the first ${shown} of ${total}.]` : `(${total})`].join("\n");
}

export const withReadings = (text: string, { sources, note }: Outcome): string =>
  [text, ...(note ? [note] : []), ...sources.map(({ reading }) => reading)].join("\n\n");
