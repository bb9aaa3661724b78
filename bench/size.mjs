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
export async function loadedBy(library) {
  const driver = (await bundle('export { once } from "./sample.mjs";')).get("/stdin.js");
  const entry = library === "tabagent" ? WITH_INDEXEDDB : `export { run } from "./adapters/${library}.mjs";`;
  const files = (await bundle(entry, { alias: ALIASES[library] })).set("/driver.js", driver);
  return inPage(files, async (page, loaded) => {
    // As text, since Vitest would rewrite the `import`.
    await page.evaluate('import("/driver.js").then(({ once }) => once(bench.run, "loop", 1, Date.now))');
    loaded.delete("/driver.js");
    return { bytes: [...loaded.values()].reduce((a, b) => a + b), files: loaded.size };
  });
}

export async function size(peers) {
  const rows = {};
  for (const library of ["floor", "tabagent", ...peers]) {
    const { bytes, files } = await loadedBy(library);
    rows[library] = { "KB gzipped": round(bytes / 1000), files };
  }
  return rows;
}
