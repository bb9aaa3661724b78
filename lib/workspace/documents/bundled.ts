// As ../bundled-threads.ts. It stands apart because file input leads here from the core, and must bring no other worker.
import type { ThreadSource } from "../../runtime/thread.js";

export const bundledReader: ThreadSource["node"] = undefined;
