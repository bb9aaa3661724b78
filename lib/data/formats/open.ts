// This folder turns a file's bytes into a grid of cells, with one module for each format. What the cells mean is for
// `cells/` to decide.
import { decodeFile, decodingNote, encodingName, wellFormed } from "../../workspace/encoding.js";
import type { ReadAs, Source } from "../protocol.js";
import { delimitedGrid } from "./delimited.js";
import type { Grid } from "./grid.js";
import { jsonGrid } from "./json.js";
import { sheetGrid } from "./sheet.js";

export async function openGrid({ path, part }: Source, bytes: Uint8Array, readAs: ReadAs): Promise<Grid> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3;
  if (isZip || /\.xls[xm]$/i.test(path)) return sheetGrid(path, bytes, part);
  const file = decodeFile(bytes);
  if (!file) throw new Error(`"${path}" is a binary file, not a table. Save it as CSV or XLSX.`);
  const text = file.hasStrayBytes ? wellFormed(file.text) : file.text;
  if (!/\S/.test(text)) throw new Error(`"${path}" is empty.`);
  const isJson = /\.(json|jsonl|ndjson)$/i.test(path) || /^\s*(\[\s*)?\{\s*"/.test(text);
  if (part !== undefined && !isJson) throw new Error(`"${path}" has no sheets. Leave out "#${part}".`);
  const grid = isJson ? jsonGrid(path, text, part) : await delimitedGrid(path, text, readAs.separator);
  const note = decodingNote(file) ?? (file.encoding !== "utf-8" && `Read as ${encodingName(file)}.`);
  if (note) grid.notes.add(note);
  return grid;
}
