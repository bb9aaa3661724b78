import { round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";
import { median } from "./sample.mjs";

const STEPS = 200;
const ROUNDS = 7;
const TARGET = 5;
const SIDES = ["tabagent", "pi-durable"];

/** The wall time of a durable tool loop in Chromium. Each ratio is of two neighbouring runs. */
export async function durable() {
  const files = await bundle('export * from "./durable.page.mjs";');
  const rows = {};
  for (const durability of ["strict", "relaxed"]) {
    const [ours, theirs] = await inPage(files, async (page) => {
      const time = (side) => page.evaluate((cell) => bench.loop(...cell), [side, STEPS, durability]);
      for (const side of SIDES) await time(side); // A warm-up.
      const costs = SIDES.map(() => []);
      for (let turn = 0; turn < ROUNDS; turn++) {
        for (const index of turn % 2 ? [1, 0] : [0, 1]) costs[index].push(await time(SIDES[index]));
      }
      return costs;
    });
    const ratios = ours.map(({ ms }, turn) => theirs[turn].ms / ms);
    const show = (costs) =>
      `${round(median(costs.map(({ ms }) => ms)))} ms, ${median(costs.map(({ writes }) => writes))} writes`;
    rows[durability] = {
      tabagent: show(ours),
      "pi-durable": show(theirs),
      ratio: `${round(median(ratios))}×, from ${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}`,
      [`at least ${TARGET}×`]: median(ratios) >= TARGET,
    };
  }
  return rows;
}
