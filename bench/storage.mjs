import { round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";

/** A 10,000-message session in IndexedDB. */
export async function storage() {
  const files = await bundle('export * from "./storage.page.mjs";');
  const { open, append, turn } = await inPage(files, (page) => page.evaluate(() => bench.measure()));
  const row = ([ms, baseline]) => ({ ms: round(ms), "baseline ms": round(baseline), ratio: round(ms / baseline) });
  return {
    "append, beside an empty session": row(append),
    "a whole turn, beside a new session": row(turn),
    "open, beside a bare getAll": row(open),
  };
}
