// A group-by over a large CSV, beside bare papaparse and sql.js in Node, and for its effect on the page in Chromium.
// Compare figures only within one run.
import { deepStrictEqual } from "node:assert";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inProcess, round } from "../harness.mjs";
import { bundle, inPage } from "../page.mjs";
import { salesCsv } from "./sales.mjs";

const [SMALL, LARGE] = [5, 50];
const TRIALS = 3;

/** Each contestant's median trial. They take turns, so that a busy machine slows all alike. */
function inNode() {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-tables-"));
  const cells = [
    ["bare", LARGE],
    ["tabagent", LARGE],
    ["tabagent", SMALL],
  ];
  try {
    for (const size of [SMALL, LARGE]) writeFileSync(join(folder, `${size}.csv`), salesCsv(size));
    const trials = Array.from({ length: TRIALS }, () =>
      cells.map(([name, size]) => inProcess("tables/query.cell.mjs", name, join(folder, `${size}.csv`))),
    );
    return cells.map((_, at) => trials.map((trial) => trial[at]).sort((a, b) => a.first - b.first)[TRIALS >> 1]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const figures = ({ first, second, peakMb }) => ({
  "first query, ms": round(first),
  "second, ms": round(second),
  ...(peakMb && { "peak MB": round(peakMb) }),
});

export async function tables() {
  const [bare, large, small] = inNode();
  deepStrictEqual(large.rows, bare.rows);
  const rows = {
    [`bare, ${LARGE} MB`]: figures(bare),
    [`tabagent, ${SMALL} MB`]: figures(small),
    [`tabagent, ${LARGE} MB`]: {
      ...figures(large),
      "/ bare": round(large.first / bare.first),
      [`/ ${SMALL} MB`]: round(large.first / small.first),
    },
  };
  const files = await bundle('export * from "./tables/tables.page.mjs"');
  const worker = await bundle('import "../dist/data/sql.worker.js"', { splitting: false });
  files.set("/sql.worker.js", worker.get("/stdin.js"));
  for (const backend of ["memory", "opfs"]) {
    const result = await inPage(files, (tab) => tab.evaluate((args) => bench.measure(...args), [backend, LARGE]));
    deepStrictEqual(result.rows, bare.rows);
    rows[`Chromium, ${backend}`] = {
      ...figures(result),
      "longest stall, ms": round(result.longest),
      "tasks over 50 ms": result.longTasks,
    };
  }
  return rows;
}
