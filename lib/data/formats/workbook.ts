// Writes a workbook of one sheet. The packages for this compress in workers made from blobs, which a strict CSP refuses.
import { missingPackage } from "../missing.js";
import type { Value } from "../protocol.js";

const MAX_CELL_LENGTH = 32_767;
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const LINKS = `${SCHEMAS}/officeDocument/2006/relationships`;
const DAY_MS = 86_400_000;
/** A sheet's day number for 1970-01-01. */
const EPOCH_DAY = 25_569;

/** Places in `cellXfs`. */
const [BOLD, DATE] = [1, 2];
const STYLES = `<styleSheet ${MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="3"><xf/><xf fontId="1" applyFont="1"/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs></styleSheet>`;

const typeOf = (part: string, type: string): string =>
  `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;

function linksTo(targets: Record<string, string>): string {
  const links = Object.entries(targets).map(
    ([type, target]) => `<Relationship Id="${type}" Type="${LINKS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${links.join("")}</Relationships>`;
}

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
${typeOf("workbook", "sheet.main")}${typeOf("worksheets/sheet1", "worksheet")}${typeOf("styles", "styles")}</Types>`,
  "_rels/.rels": linksTo({ officeDocument: "xl/workbook.xml" }),
  "xl/_rels/workbook.xml.rels": linksTo({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
  "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${LINKS}"><sheets><sheet name="Sheet1" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
  "xl/styles.xml": STYLES,
};

const letters = (column: number): string =>
  (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** What XML cannot hold is written as `_x0001_`, and so is the start of text that looks like that. */
const escaped = (text: string): string =>
  text
    .replace(
      /_(?=x[\da-fA-F]{4}_)|(?![\t\n])\p{Cc}|[\ufffe\uffff]/gu,
      (char) => `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
    )
    .replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);

function cellXml(value: Value, row: number, column: number): string {
  if (value === null) return "";
  const start = `<c r="${letters(column)}${row + 1}"`;
  // Excel keeps 15 digits of a number.
  if (typeof value === "number" && Number.isSafeInteger(value) && Math.abs(value) >= 1e15)
    return cellXml(String(value), row, column);
  if (typeof value === "number") return `${start}><v>${value}</v></c>`;
  if (value.length > MAX_CELL_LENGTH)
    throw new Error(`A cell of a sheet holds at most ${MAX_CELL_LENGTH} characters. Save as CSV.`);
  // Sheets miscount the days before March 1900.
  const isDate =
    row > 0 && /^\d{4}-\d\d-\d\d$/.test(value) && value > "1901" && new Date(value).toJSON()?.startsWith(value);
  if (isDate) return `${start} s="${DATE}"><v>${Date.parse(value) / DAY_MS + EPOCH_DAY}</v></c>`;
  return `${start}${row ? "" : ` s="${BOLD}"`} t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`;
}

/** The first row is the header. Text is stored as text, which a spreadsheet never runs. */
export async function toWorkbook(rows: readonly Value[][]): Promise<Uint8Array> {
  let zipSync: typeof import("fflate").zipSync;
  try {
    ({ zipSync } = await import("fflate"));
  } catch (error) {
    throw missingPackage("fflate", "Saving as XLSX", error);
  }
  const widths = (rows[0] ?? []).map((_, at) => {
    const longest = Math.max(...rows.slice(0, 200).map((row) => String(row[at] ?? "").length));
    return `<col min="${at + 1}" max="${at + 1}" width="${Math.min(longest + 3, 60)}" customWidth="1"/>`;
  });
  const lines = rows.map(
    (row, at) => `<row r="${at + 1}">${row.map((value, column) => cellXml(value, at, column)).join("")}</row>`,
  );
  const sheet = `<worksheet ${MAIN}><cols>${widths.join("")}</cols><sheetData>${lines.join("")}</sheetData></worksheet>`;
  const parts = Object.entries({ ...FIXED_PARTS, "xl/worksheets/sheet1.xml": sheet });
  const encode = (xml: string): Uint8Array =>
    new TextEncoder().encode(`<?xml version="1.0" encoding="UTF-8"?>\n${xml}`);
  return zipSync(Object.fromEntries(parts.map(([name, xml]) => [name, encode(xml)])));
}
