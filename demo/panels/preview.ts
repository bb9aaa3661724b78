import { decodeText, readDocument, type Workspace } from "tabagent/workspace";

const LARGEST_IMAGE = 30_000_000;
/** Of a longer text or table, only this much is read. */
const START_BYTES = 200_000;
const MAX_ROWS = 100;

export interface Preview {
  readonly size?: number;
  readonly text?: string;
  readonly rows?: readonly (readonly string[])[];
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
    const { text, isScanned } = await readDocument(await workspace.read(path), { name: path });
    return isScanned ? { note: "A scan, with no text." } : { text, note: "Its text, as the agent reads it." };
  }
  const start = await (workspace.readRange?.(path, 0, START_BYTES) ?? workspace.read(path));
  const text = decodeText(start.subarray(0, START_BYTES));
  if (text === undefined) return { note: "A binary file." };
  const isCut = size > START_BYTES;
  if (/\.[ct]sv$/i.test(path)) return tableOf(text, isCut);
  return { text, note: isCut ? "Only the start is shown." : undefined };
}

async function tableOf(text: string, isCut: boolean): Promise<Preview> {
  const { default: papa } = await import("papaparse");
  const { data } = papa.parse<string[]>(text, { preview: MAX_ROWS + 1, skipEmptyLines: true });
  if (!isCut && data.length <= MAX_ROWS) return { rows: data };
  // The last row is one too many, or was cut.
  return { rows: data.slice(0, -1), note: `Only the first ${data.length - 1} rows are shown.` };
}

export const release = ({ imageURL }: Preview): unknown => imageURL && URL.revokeObjectURL(imageURL);
