// Stands in for just-bash.ts under webpack, which refuses just-bash's import of `node:zlib`.
import type * as plain from "./just-bash.js";

export const importJustBash: typeof plain.importJustBash = async () => {
  try {
    // @ts-expect-error: only webpack can resolve this.
    return await import("../../runtime/webpack-loader.cjs!just-bash/browser");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in just-bash.ts.
    throw error;
  }
};
