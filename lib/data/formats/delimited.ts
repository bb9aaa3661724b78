import type { ParseResult } from "papaparse";
import { toLf } from "../../workspace/encoding.js";
import { readNumber } from "../cells/numbers.js";
import { missingPackage } from "../missing.js";
import { unshield, unwrap } from "./formula.js";
import { type Grid, HEAD_ROWS } from "./grid.js";

type Parser = typeof import("papaparse");

/** On a tie the earlier wins, since commas are common inside the fields of the others. */
const SEPARATORS = ["\t", ";", "|", ","];
const RARE_SEPARATORS = ["\x1f", "\x01", "^", "~", "¦", "；", "，", ":"];
const NO_SEPARATOR = "\0";
const SAMPLE_LENGTH = 256 * 1024;
const MIN_CHUNK_LENGTH = 32 * 1024;
/** The parser recurses for each chunk. */
const MAX_CHUNKS = 500;

export async function delimitedGrid(path: string, written: string, chosen: string | undefined): Promise<Grid> {
  let papa: Parser;
  try {
    papa = (await import("papaparse")).default;
  } catch (error) {
    throw missingPackage("papaparse", "Reading CSV", error);
  }
  // Old DOS programs end a file with Ctrl+Z.
  let text = toLf(written.endsWith("\x1a") ? written.slice(0, -1) : written);
  const [hint = "", declared] = /^"?sep=(.)"?[,;\t]*\n/i.exec(text) ?? [];
  text = text.slice(hint.length);
  const delimiter = chosen?.replace("\\t", "\t") || declared || guessSeparator(papa, text.slice(0, SAMPLE_LENGTH));
  text = withoutPaddedQuotes(text, delimiter);
  const config = { delimiter, newline: "\n" } as const;
  const hasShields = /'[=+\-@＝＋－＠\s]/.test(text) || text.includes('="');
  const asText = (row: string[]): string[] => (hasShields ? row.map((cell) => unshield(unwrap(cell))) : row);
  return {
    format: delimiter === NO_SEPARATOR ? "text in one column" : `separated by ${JSON.stringify(delimiter)}`,
    notes: new Set(),
    head: papa.parse<string[]>(text.slice(0, SAMPLE_LENGTH), { ...config, preview: HEAD_ROWS }).data.map(asText),
    looksEuropean: delimiter === ";",
    each(visit) {
      let rowsBefore = 0;
      const chunk = ({ data, errors }: ParseResult<string[]>): void => {
        // A row that the chunk cuts is not in `data`, and comes again with the next.
        const broken = errors.find(({ type, row = 0 }) => type === "Quotes" && row < data.length);
        if (broken && data[broken.row ?? 0]?.some((cell) => cell.includes("\n"))) {
          const row = rowsBefore + (broken.row ?? 0) + 1;
          throw new Error(`Row ${row} of "${path}" has a quote that is not closed, so its rows cannot be told apart.`);
        }
        for (const row of data) visit(asText(row));
        rowsBefore += data.length;
        // The parser holds on to each chunk until the last is done.
        data.length = 0;
      };
      const chunkSize = Math.max(MIN_CHUNK_LENGTH, Math.ceil(text.length / MAX_CHUNKS));
      // The package's types allow chunks only for files, though it takes strings too.
      papa.parse<string[]>(text, { ...config, chunkSize, chunk } as typeof config);
    },
  };
}

/** The one that splits the most rows into the same number of fields. */
function guessSeparator(papa: Parser, sample: string): string {
  const [first = "", ...lines] = sample.split("\n", HEAD_ROWS).filter((line) => line.trim());
  const isNumber = (line: string): boolean =>
    (readNumber(line.trim(), ",") ?? readNumber(line.trim(), ".")) !== undefined;
  if (!/[,;|\t]/.test(first) && lines.every(isNumber)) return NO_SEPARATOR;
  let best = { delimiter: NO_SEPARATOR, score: 0 };
  for (const delimiter of [...SEPARATORS, ...RARE_SEPARATORS]) {
    const config = { delimiter, newline: "\n", preview: HEAD_ROWS } as const;
    const { data } = papa.parse<string[]>(withoutPaddedQuotes(sample, delimiter), config);
    const widths = data.filter((row) => row.some((cell) => cell.trim())).map((row) => row.length);
    const score = Math.max(
      0,
      ...widths.map((width) => (width > 1 ? widths.filter((each) => each === width).length : 0)),
    );
    const isPlausible = SEPARATORS.includes(delimiter)
      ? (widths[0] ?? 0) > 1 || (score > 1 && score >= widths.length / 3)
      : !best.score && score > 1 && score === widths.length;
    if (isPlausible && score > best.score) best = { delimiter, score };
  }
  return best.delimiter;
}

/** The parser takes a quote for a quote only at the very start of a field. */
function withoutPaddedQuotes(text: string, delimiter: string): string {
  if (delimiter === " " || !text.includes(' "')) return text;
  const mark = delimiter.replace(/[|^\\\]$.*+?(){}[]/g, "\\$&");
  const field = new RegExp(`(^|${mark}) *("[^"]*(?:""[^"]*)*") *(?=${mark}|$)`, "gm");
  return text.replace(field, "$1$2");
}
