import type initSqlJs from "sql.js";

/** The build that holds its own WebAssembly, so that an app has no file to serve. */
export async function importSqlJs(): Promise<{ default: typeof initSqlJs }> {
  // Bundlers let a package be missing only if its import is inside `try`.
  try {
    // @ts-expect-error: only the package's main build has types.
    return await import("sql.js/dist/sql-wasm-inline.js");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: see above.
    throw error;
  }
}
