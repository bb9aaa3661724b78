// One measurement in a process of its own: node --expose-gc cell.mjs LIBRARY KIND SIZE
import { cpuMs } from "./harness.mjs";
import { sample } from "./sample.mjs";

const [library, kind, size] = process.argv.slice(2);
const { run } = await import(`./adapters/${library}.mjs`);
console.log(await sample(run, kind, Number(size), cpuMs));
process.exit(); // Some peers leave timers behind.
