// Stands in for unpdf.ts under webpack, which would demand pdfjs-dist because unpdf looks for it.
import type * as plain from "./unpdf.js";

export const loadUnpdf: typeof plain.loadUnpdf = async () => {
  try {
    // @ts-expect-error: only webpack can resolve this.
    return await import("../../../runtime/webpack-loader.cjs!unpdf");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in unpdf.ts.
    throw error;
  }
};
