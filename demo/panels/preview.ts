import { decodeText, readDocument, type Workspace } from "tabagent/workspace";

const LARGEST_IMAGE = 30_000_000;
/** Of a longer text or table, only this much is read. */
const START_BYTES = 200_000;
const MAX_ROWS = 100;

export interface Table {
  /** A sheet's name. */
  readonly title?: string;
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

export interface Preview {
  readonly size?: number;
  readonly text?: string;
  readonly tables?: readonly Table[];
  readonly imageURL?: string;
  readonly note?: string;
}

export async function previewOf(workspace: Workspace, path: string): Promise<Preview> {
  const size = (await workspace.stat(path))?.size ?? 0;
  try {
    return { size, ...(await contentOf(workspace, path, size)) };
  } catch (error) {
    return { size, note: (error as Error).message };
  }
}

async function contentOf(workspace: Workspace, path: string, size: number): Promise<Preview> {
  if (/\.(png|jpe?g|gif|webp)$/i.test(path)) {
    if (size > LARGEST_IMAGE) return { note: "Too large to show." };
    return { imageURL: URL.createObjectURL(new Blob([(await workspace.read(path)) as BlobPart])) };
  }
  if (/\.(pdf|(doc|xls|ppt)[xm]?)$/i.test(path)) {
    const { kind, text, isScanned } = await readDocument(await workspace.read(path), { name: path });
    if (kind === "xlsx") return { tables: text.split(/^(?=\[Sheet: )/m).map(sheetOf) };
    return isScanned ? { note: "A scan, with no text." } : { text, note: "Its text, as the agent reads it." };
  }
  const start = await (workspace.readRange?.(path, 0, START_BYTES) ?? workspace.read(path));
  const text = decodeText(start.subarray(0, START_BYTES));
  if (text === undefined) return { note: "A binary file." };
  const isCut = size > START_BYTES;
  if (/\.[ct]sv$/i.test(path)) return { tables: [await tableOf(text, isCut)] };
  return { text, note: isCut ? "Only the start is shown." : undefined };
}

async function tableOf(text: string, isCut: boolean): Promise<Table> {
  const { default: papa } = await import("papaparse");
  const { data } = papa.parse<string[]>(text, { preview: MAX_ROWS + 1, skipEmptyLines: true });
  if (!isCut && data.length <= MAX_ROWS) return { rows: data };
  // The last row is one too many, or was cut.
  return { rows: data.slice(0, -1), note: `Only the first ${data.length - 1} rows are shown.` };
}

/** From the text that the agent reads: a mark, a line for each row, and notes in square brackets. */
function sheetOf(text: string): Table {
  const [mark = "", ...lines] = text.trim().split("\n");
  const grid = lines.filter((line) => line.startsWith("| "));
  const notes = lines.filter((line) => line.startsWith("[")).map((line) => line.slice(1, -1));
  if (grid.length > MAX_ROWS + 1) notes.unshift(`Only the first ${MAX_ROWS} rows are shown.`);
  const cellsOf = (line: string): string[] =>
    line
      .slice(2, -2)
      .split(" | ")
      .map((cell) => cell.replaceAll("\\|", "|"));
  return { title: mark.slice(1, -1), rows: grid.slice(0, MAX_ROWS + 1).map(cellsOf), note: notes.join(" · ") };
}

export const release = ({ imageURL }: Preview): unknown => imageURL && URL.revokeObjectURL(imageURL);
