// pi-durable compacts by default, but its default amounts are for large windows. These are its README's for 32k.
import { run as plain } from "../adapters/pi-durable.mjs";

const compaction = { reserveTokens: 4096, keepRecentTokens: 8000, backgroundTokens: 4096 };

export const run = (options) => plain(options, options.contextWindow ? { compaction } : undefined);
