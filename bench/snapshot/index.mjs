// A snapshot of a large page, beside page-agent's, and how its time grows with the page.
// `snapshot.page.mjs` runs in Chromium. Compare figures only within one run.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { here, round } from "../harness.mjs";
import { bundle, inPage } from "../page.mjs";

const SIZES = [1000, 10_000, 100_000];
/** The peer is compared up to this size. */
const COMPARED = 10_000;

export async function page(peers) {
  const files = await bundle('export * from "./snapshot/snapshot.page.mjs"');
  const rows = {};
  for (const size of SIZES) {
    const names = ["whole", "first part", "changes", ...(peers.length && size <= COMPARED ? ["page-agent"] : [])];
    const ms = await inPage(files, (tab) => tab.evaluate((args) => bench.measure(...args), [size, names]));
    rows[`${size} elements`] = {
      ...Object.fromEntries(names.map((name) => [`${name}, ms`, round(ms[name])])),
      "whole, µs an element": round((ms.whole * 1000) / size),
      ...(ms["page-agent"] && { "whole / page-agent": round(ms.whole / ms["page-agent"]) }),
    };
  }
  console.table(await sizes());
  return rows;
}

/** What a page loads beside the core, from the script-tag folder, as the agent comes to use it. */
async function sizes() {
  const folder = join(here, "../dist/browser");
  const files = new Map(
    readdirSync(folder)
      .filter((name) => name.endsWith(".js"))
      .map((name) => [`/${name}`, readFileSync(join(folder, name), "utf8")]),
  );
  files.set("/stdin.js", readFileSync(join(here, "snapshot/size.page.mjs"), "utf8"));
  return inPage(files, async (tab, loaded) => {
    await tab.evaluate(() => bench.loadCore());
    loaded.clear();
    const rows = {};
    for (const step of ["plugin", "read", "act"]) {
      await tab.evaluate((name) => bench[name](), step);
      rows[`up to: ${step}`] = { "KB gzipped": round([...loaded.values()].reduce((a, b) => a + b) / 1000) };
    }
    return rows;
  });
}
