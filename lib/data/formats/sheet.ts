import { readSheets, type Cell as SheetCell } from "../../workspace/documents/xlsx.js";
import { type Cell, type Grid, gridOf } from "./grid.js";

function toCell(cell: SheetCell | undefined): Cell {
  if (!cell) return "";
  if (typeof cell.value === "boolean") return cell.text;
  // A postcode is often a number with a format that pads it.
  return typeof cell.value === "number" && /^0\d[\d -]*$/.test(cell.text) && Number.isInteger(cell.value)
    ? cell.text
    : cell.value;
}

/** Without a `name`, the first visible sheet that is more than a cover. */
export async function sheetGrid(path: string, bytes: Uint8Array, name: string | undefined): Promise<Grid> {
  const sheets = await readSheets(bytes);
  const all = sheets.map((each) => `"${path}#${each.name}"${each.isHidden ? " (hidden)" : ""}`).join(", ");
  const shown = sheets.filter((each) => !each.isHidden && each.rows.length);
  const sheet =
    name === undefined
      ? (shown.find(({ rows }) => rows.filter((row) => row.filter(Boolean).length > 1).length > 1) ?? shown[0])
      : sheets.find((each) => each.name.trim().toLowerCase() === name.trim().toLowerCase());
  if (!sheet)
    throw new Error(`"${path}" has no sheet ${name === undefined ? "with values" : `"${name}"`}. It has: ${all}.`);
  const rows = sheet.rows.map((row) => row.map(toCell));
  return { ...gridOf(`sheet "${sheet.name}"`, rows, sheets.length > 1 ? [`Its sheets: ${all}.`] : []), isSparse: true };
}
