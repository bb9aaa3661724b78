import { inProcess, round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";

const SIZES = {
  deltas: 20_000,
  "argument bytes": 200_000,
  "argument bytes, as text": 1_000_000,
  "partial argument bytes, read at every delta": 200_000,
  "files in memory": 5000,
  "files on disk, in one folder": 2000,
  "files in one folder, by the simulated shell": 2000,
  sessions: 2000,
};

/** What ten times the work costs. */
export function scaling() {
  const rows = Object.entries(SIZES).map(([name, size]) => {
    const [small, large] = [size, size * 10].map((count) => inProcess("scaling.cell.mjs", name, count));
    const pair = (key) => `${round(small[key])} → ${round(large[key])} (${(large[key] / small[key]).toFixed(1)}×)`;
    return [name, { from: size, "CPU ms": pair("ms"), "peak MB": pair("mb") }];
  });
  return Object.fromEntries(rows);
}

/** The live heap after each thousand sessions, in Chromium on IndexedDB. The first thousand warm it up. */
export async function heap() {
  return inPage(await bundle('export * from "./heap.page.mjs";'), async (page) => {
    const cdp = await page.context().newCDPSession(page);
    const rows = {};
    for (const total of [1000, 2000, 3000]) {
      await page.evaluate(() => bench.churn(1000));
      await cdp.send("HeapProfiler.collectGarbage");
      rows[`after ${total} sessions`] = {
        "heap KB": Math.round((await cdp.send("Runtime.getHeapUsage")).usedSize / 1000),
      };
    }
    return rows;
  });
}
