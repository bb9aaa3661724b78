import type { ThreadSource } from "../runtime/thread.js";

/** None in a browser, which has Web Workers, or under webpack, whose server builds need the installed files. */
export const bundledThreads: Partial<Record<"match" | "shell" | "sql", ThreadSource["node"]>> = {};
