import { inProcess, round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";
import { median } from "./sample.mjs";

const CELLS = [
  { label: "µs/delta", kind: "text", size: 20_000, divisor: 20 },
  { label: "ms/step", kind: "loop", size: 200, divisor: 200 },
  { label: "ms/200 KB", kind: "args", size: 200_000, divisor: 1 },
];

/** A machine's speed drifts, so each of our ratios is of two neighbouring measurements, and there are many. */
const ROUNDS = 11;

async function compare(peers, measure) {
  const rows = {};
  for (const { label, kind, size, divisor } of CELLS) {
    const show = (library, cost, note) => {
      rows[library] = { ...rows[library], [label]: `${round(cost / divisor)}${note}` };
    };
    const [floors, ours] = [[], []];
    for (let turn = 0; turn < ROUNDS; turn++) {
      floors.push(await measure("floor", kind, size));
      ours.push(await measure("tabagent", kind, size));
    }
    const ratios = ours.map((cost, turn) => cost / floors[turn]);
    const [least, middle, most] = [Math.min(...ratios), median(ratios), Math.max(...ratios)].map((x) => x.toFixed(2));
    show("floor", median(floors), "");
    show("tabagent", median(ours), ` (${middle}×, from ${least} to ${most})`);
    for (const peer of peers) {
      const cost = await measure(peer, kind, size);
      show(peer, cost, ` (${(cost / median(floors)).toFixed(2)}×)`);
    }
  }
  return rows;
}

/** pi-durable needs Node 22. */
const runsInNode = (peer) => peer !== "pi-durable" || !!Promise.withResolvers;

export const node = (peers) => compare(peers.filter(runsInNode), (...cell) => inProcess("cell.mjs", ...cell));

export const chromium = (peers) =>
  compare(peers, async (library, kind, size) => {
    const files = await bundle(`export * from "./sample.mjs"; export * from "./adapters/${library}.mjs";`);
    return inPage(files, (page) => page.evaluate((cell) => bench.sample(bench.run, ...cell, cpuMs), [kind, size]));
  });
