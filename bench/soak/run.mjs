// npm run soak [-- --crashes 10000 --tab-crashes 500 --seed 1]
import { parseArgs } from "node:util";
import { install } from "../../scripts/install.mjs";
import { run } from "../../scripts/shell.mjs";

/** A control fails the run if its fault is not found within this many crashes. */
const CONTROL_CRASHES = 200;
/** From this many crashes on, a point that was never hit means that the soak no longer reaches it. */
const COVERING_CRASHES = 300;

const { values } = parseArgs({
  options: {
    crashes: { type: "string", default: "10000" },
    "tab-crashes": { type: "string" },
    seed: { type: "string", default: "1" },
  },
});
const crashes = Number(values.crashes);
const tabCrashes = Number(values["tab-crashes"] ?? Math.ceil(crashes / 20));
if (![crashes, tabCrashes].every(Number.isInteger) || crashes < 1 || tabCrashes < 0 || tabCrashes > crashes) {
  throw new Error("--crashes must be a whole number above 0, and --tab-crashes one from 0 up to that.");
}

await install();
run("node", "scripts/build.mjs");
// These need the packages and the build.
const { simulated, tabs } = await import("./hosts.mjs");
const { CONTROLS, POINTS } = await import("./life.mjs");
const { soak } = await import("./soak.mjs");

const table = {};
const failures = [];
for (const [place, start, count] of [
  ["Node", simulated, crashes - tabCrashes],
  ["Chromium", tabs, tabCrashes],
]) {
  if (!count) continue;
  console.log(`${count} crashes in ${place}, with seed ${values.seed} and a scripted engine`);
  const seed = `${values.seed}-${place}`;
  const startedAt = performance.now();
  const host = await start();
  try {
    const totals = await soak(host, { seed, crashes: count });
    const faults = (kind) => totals.faults.filter((fault) => fault.kind === kind).length;
    const column = {
      crashes: totals.crashes,
      ...Object.fromEntries(Object.keys(POINTS).map((point) => [`  ${point}`, totals.points[point] ?? 0])),
      "crashes of a tab that worked on": totals.ranOn,
      "sessions finished": totals.sessions,
      "side effects": totals.effects,
      "outcomes unknown": totals.unknown,
      "entries acknowledged": totals.entries,
      "side effects repeated": faults("repeated"),
      "entries or messages lost": faults("lost"),
      "sessions unfinished": faults("unfinished"),
      "other faults": faults("wrong"),
      seconds: Math.round((performance.now() - startedAt) / 1000),
    };
    for (const [row, value] of Object.entries(column)) table[row] = { ...table[row], [place]: value };
    failures.push(...totals.faults.map(({ what }) => what));
    const missed = Object.keys(POINTS).filter((point) => !totals.points[point]);
    if (totals.crashes >= COVERING_CRASHES)
      failures.push(...missed.map((point) => `No crash in ${place} came ${point}.`));

    for (const [control, { fault: sought }] of Object.entries(CONTROLS)) {
      const broken = await soak(host, { seed: `${seed}-${sought}`, crashes: CONTROL_CRASHES, control, sought });
      const found = broken.faults.find(({ kind }) => kind === sought);
      if (found) console.log(`  Control: a store that ${control} is caught by crash ${broken.crashes}. ${found.what}`);
      else failures.push(`A store that ${control} was not caught in ${place}.`);
    }
  } finally {
    await host.close();
  }
}

console.table(table);
console.log(failures.length ? `Failed:\n${failures.join("\n")}` : "Passed.");
process.exit(failures.length ? 1 : 0); // The agents that crashed in Node leave timers behind.
