import { indexedDbStore } from "../dist/stores/indexeddb.js";
import { run } from "./adapters/tabagent.mjs";
import { scenario } from "./scenario.mjs";

const store = indexedDbStore();

/** Opens, runs and drops `count` sessions, each with a tool call. */
export async function churn(count) {
  for (let turn = 0; turn < count; turn++) {
    const job = scenario("loop", 1);
    await run({ ...job.options, store });
    job.check();
  }
}
