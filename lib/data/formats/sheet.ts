import type { Grid } from "./grid.js";

export async function sheetGrid(path: string, _bytes: Uint8Array, _name: string | undefined): Promise<Grid> {
  throw new Error(`"${path}" cannot be read. Save it as CSV.`);
}
