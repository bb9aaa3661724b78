// Stands in for sql-js.ts under webpack, which refuses the package's `require("node:fs")`.
import type * as plain from "./sql-js.js";

export const importSqlJs: typeof plain.importSqlJs = async () => {
  try {
    // @ts-expect-error: only webpack can resolve this.
    return await import("../../runtime/webpack-loader.cjs!sql.js/dist/sql-wasm-inline.js");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in sql-js.ts.
    throw error;
  }
};
