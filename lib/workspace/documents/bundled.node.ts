import { Worker } from "node:worker_threads";
import type { ThreadSource } from "../../runtime/thread.js";

export const bundledReader: ThreadSource["node"] = () =>
  new Worker(new URL("./document.worker.js", import.meta.url), { execArgv: [] });
