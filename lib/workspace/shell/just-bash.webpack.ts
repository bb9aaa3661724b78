// Stands in for just-bash.ts under webpack, which refuses just-bash's import of `node:zlib`. Naming a loader in the
// import is the only way for a package to change that without the app's configuration.
import type * as plain from "./just-bash.js";

export const importJustBash: typeof plain.importJustBash = async () => {
  try {
    // @ts-expect-error: only webpack can resolve this.
    return await import("./webpack-loader.cjs!just-bash/browser");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in just-bash.ts.
    throw error;
  }
};
