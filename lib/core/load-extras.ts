import { notLoaded } from "./errors.js";

let extras: typeof import("./extras.js") | undefined;

/** Kept once loaded, since even a cached `import()` is slow beside a step. */
export async function loadExtras(): Promise<typeof import("./extras.js")> {
  extras ??= await import("./extras.js").catch(notLoaded);
  return extras;
}
