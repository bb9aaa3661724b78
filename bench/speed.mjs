import { inProcess, round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";
import { median } from "./sample.mjs";

const CELLS = [
  { label: "µs/delta", kind: "text", size: 20_000, divisor: 20 },
  { label: "ms/step", kind: "loop", size: 200, divisor: 200 },
  { label: "ms/200 KB", kind: "args", size: 200_000, divisor: 1 },
];

/** The two figures that targets rest on are measured several times, in turns, so that drift hits both alike. */
const ROUNDS = 11;

async function compare(peers, measure) {
  const rows = {};
  for (const { label, kind, size, divisor } of CELLS) {
    const costs = { floor: [], tabagent: [] };
    for (let turn = 0; turn < ROUNDS; turn++) {
      for (const library of ["floor", "tabagent"]) costs[library].push(await measure(library, kind, size));
    }
    for (const peer of peers) costs[peer] = [await measure(peer, kind, size)];
    for (const [library, samples] of Object.entries(costs)) {
      const ratio = median(samples) / median(costs.floor);
      rows[library] = { ...rows[library], [label]: `${round(median(samples) / divisor)} (${ratio.toFixed(2)}×)` };
    }
  }
  return rows;
}

export const node = (peers) => compare(peers, (...cell) => inProcess("cell.mjs", ...cell));

export const chromium = (peers) =>
  compare(peers, async (library, kind, size) => {
    const files = await bundle(`export * from "./sample.mjs"; export * from "./adapters/${library}.mjs";`);
    return inPage(files, (page) => page.evaluate((cell) => bench.sample(bench.run, ...cell, cpuMs), [kind, size]));
  });
