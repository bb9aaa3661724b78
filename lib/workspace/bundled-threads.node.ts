// Stands in for bundled-threads.ts on a server. Turbopack builds a worker thread that is spelled out like this into its
// output, which can then be deployed without this package.
import { Worker } from "node:worker_threads";
import type * as none from "./bundled-threads.js";

export const bundledThreads: typeof none.bundledThreads = {
  match: () => new Worker(new URL("./tools/match.worker.js", import.meta.url), { execArgv: [] }),
  shell: () => new Worker(new URL("./shell/shell.worker.js", import.meta.url), { execArgv: [] }),
  sql: () => new Worker(new URL("../data/sql.worker.js", import.meta.url), { execArgv: [] }),
};
