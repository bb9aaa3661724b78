import { round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";

/** Only tabagent is measured with storage. */
const WITH_INDEXEDDB = `
  import { indexedDbStore } from "../dist/stores/indexeddb.js";
  import { run as plain } from "./adapters/tabagent.mjs";
  export const run = (options) => plain({ ...options, store: indexedDbStore() });`;

/** These bring their own copies of one release of the client. An app would have one. */
const ALIASES = { "openai-agents": { openai: "openai7" }, tanstack: { openai: "openai7" } };

/** All the JavaScript that a page really loads for a streamed run with one tool call. */
export async function size(peers) {
  const driver = (await bundle('export { once } from "./sample.mjs";')).get("/stdin.js");
  const rows = {};
  for (const library of ["floor", "tabagent", ...peers]) {
    const entry = library === "tabagent" ? WITH_INDEXEDDB : `export { run } from "./adapters/${library}.mjs";`;
    const files = (await bundle(entry, { alias: ALIASES[library] })).set("/driver.js", driver);
    rows[library] = await inPage(files, async (page, loaded) => {
      await page.evaluate(async () => (await import("/driver.js")).once(bench.run, "loop", 1, Date.now));
      loaded.delete("/driver.js");
      return { "KB gzipped": round([...loaded.values()].reduce((a, b) => a + b) / 1000), files: loaded.size };
    });
  }
  return rows;
}
