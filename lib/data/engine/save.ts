// A result as a file, in which text stays text.
import { readTable } from "../cells/table.js";
import { shield } from "../formats/formula.js";
import { openGrid } from "../formats/open.js";
import { toWorkbook } from "../formats/workbook.js";
import type { Outcome, Value } from "../protocol.js";

/** A saved file of up to this many rows is read back, as a check. */
const MAX_CHECKED_ROWS = 20_000;

export async function toFile(format: "csv" | "xlsx", outcome: Outcome): Promise<Pick<Outcome, "file" | "fileNote">> {
  const rows = [outcome.columns, ...outcome.rows];
  const file = format === "csv" ? toCsv(rows) : await toWorkbook(rows);
  if (rows.length > MAX_CHECKED_ROWS) return { file };
  return { file, fileNote: await differenceIn(file, format, outcome).catch(() => undefined) };
}

/** With a byte-order mark, without which Excel misreads UTF-8. */
function toCsv(rows: Value[][]): Uint8Array {
  const field = (value: Value): string => {
    if (typeof value !== "string") return String(value ?? "");
    const text = shield(value);
    return /^\s|\s$|[",;|\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return new TextEncoder().encode(`\ufeff${rows.map((row) => `${row.map(field).join(",")}\r\n`).join("")}`);
}

/** A saved file is tidied like any other when a query reads it, so text such as "N/A" or "1,5" may not come back. */
async function differenceIn(file: Uint8Array, format: string, { rows }: Outcome): Promise<string | undefined> {
  const back: Value[][] = [];
  readTable(await openGrid({ path: `saved.${format}`, size: file.length }, file, {}), {}).read((row) => back.push(row));
  const isSame = (row: Value[], at: number): boolean =>
    row.every((value, column) => String(value ?? "") === String(back[at]?.[column] ?? ""));
  const at = rows.findIndex((row, index) => !isSame(row, index));
  if (at < 0) return undefined;
  return ` The file is exact, but a query on it will tidy row ${at + 1} or leave it out, unless read_as says otherwise.`;
}
