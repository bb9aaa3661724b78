import type { Section } from "../protocol.js";
import { type FullSheet, readFullSheets } from "../xlsx.js";
import { graphicNote, pictureNote } from "./drawing.js";
import { linkedParts, linksOf } from "./parts.js";
import { oneLine, tableRow } from "./table.js";
import { all, plainText, readXml } from "./xml.js";
import { openZip, type Zip } from "./zip.js";

const columnName = (index: number): string =>
  (index < 26 ? "" : columnName(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));

export async function readWorkbook(bytes: Uint8Array): Promise<Section[]> {
  const zip = await openZip(bytes);
  return (await readFullSheets(zip)).map((sheet) => ({
    label: `Sheet: ${oneLine(sheet.name)}`,
    text: [sheet.isHidden ? ["[This sheet is hidden.]"] : [], gridOf(sheet), notesOn(sheet, zip)].flat().join("\n"),
  }));
}

/** With row numbers and column letters, so that an answer can name a cell. */
function gridOf({ rows, hiddenRows, hiddenColumns }: FullSheet): string[] {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  if (!width) return ["[This sheet has no values.]"];
  const mark = (isHidden: boolean): string => (isHidden ? " (hidden)" : "");
  const letters = Array.from(
    { length: width },
    (_, at) => columnName(at) + mark(hiddenColumns.some(([first, last]) => first <= at && at <= last)),
  );
  const lines = [tableRow(["Row", ...letters])];
  for (const [at, row] of rows.entries())
    if (row.length) lines.push(tableRow([at + 1 + mark(hiddenRows.has(at)), ...row.map((cell) => cell?.text ?? "")]));
  return lines;
}

function notesOn({ part, merged }: FullSheet, zip: Zip): string[] {
  const links = linksOf(zip, part);
  const comments = linkedParts(zip, links, "comments")
    .flatMap((list) => all(list, "comment"))
    .map((comment) => `[Comment on ${comment.attributes.ref}: ${oneLine(plainText(comment))}]`);
  const drawings = links
    .filter(({ type, target }) => type === "drawing" && zip.sizeOf(target))
    .flatMap(({ target }) => {
      const own = linksOf(zip, target);
      return readXml(zip, target).children.flatMap((anchor) => {
        const text = all(anchor, "p").map(plainText).join(" ").trim();
        const picture = all(anchor, "pic").length ? pictureNote(all(anchor, "cNvPr")[0]) : [];
        return graphicNote(anchor, zip, own) ?? (text ? `[Text box: ${text}]` : picture);
      });
    });
  return [merged.length ? [`[Merged cells: ${merged.join(", ")}]`] : [], comments, drawings].flat();
}
