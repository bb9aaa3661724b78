import { chatServer } from "./chat-server.mjs";
import { adapterOf, round } from "./harness.mjs";
import { bundle, inPage } from "./page.mjs";

/** Only the libraries that can resume a run from IndexedDB are measured with storage. */
const STORES = {
  tabagent: `
    import { indexedDbStore } from "../dist/stores/indexeddb.js";
    const open = indexedDbStore;`,
  "pi-durable": `
    import { IndexedDbStorage } from "@earendil-works/pi-durable/storage/indexeddb";
    const open = () => IndexedDbStorage.open("bench");`,
};

/** These bring their own copies of one release of the client. An app would have one. */
const ALIASES = { "openai-agents": { openai: "openai7" }, tanstack: { openai: "openai7" } };

/** Has `work` drive a library's adapter in a page, and adds up the scripts that were loaded, less the driver. */
async function measure(library, adapter, driver, work) {
  const entry = STORES[library]
    ? `${STORES[library]}
      import { run as plain } from "${adapter}";
      export const run = async (options) => plain({ ...options, store: await open() });`
    : `export { run } from "${adapter}";`;
  const files = await bundle(entry, { alias: ALIASES[library] });
  files.set("/driver.js", (await bundle(`export * from "${driver}";`)).get("/stdin.js"));
  return inPage(files, async (page, loaded) => {
    // As text, since Vitest would rewrite the `import`.
    await page.evaluate('import("/driver.js").then((module) => void (window.driver = module))');
    const outcome = await work(page);
    loaded.delete("/driver.js");
    return { ...outcome, bytes: [...loaded.values()].reduce((a, b) => a + b), files: loaded.size, loaded };
  });
}

/** All the JavaScript that a page really loads for a streamed run with one tool call. */
export function loadedBy(library) {
  return measure(library, `./adapters/${library}.mjs`, "./sample.mjs", async (page) => {
    await page.evaluate(() => driver.once(bench.run, "loop", 1, Date.now));
  });
}

/**
 * The same over 40 turns with a tool call, which outgrow a 32k window. It rejects unless the first turn left the prompt.
 * Only a peer may overflow instead, and then `overflowedAt` is the request at which it stopped.
 */
export function loadedOverConversation(library = "tabagent", { toldWindow = true, model } = {}) {
  return measure(library, adapterOf(library), "./chat-client.mjs", async (page) => {
    const server = chatServer("size", toldWindow);
    await page.exposeFunction("respond", server.respond);
    await page.exposeFunction("execute", server.execute);
    const outcome = await page.evaluate((options) => driver.converse(bench.run, { options, respond, execute }), {
      ...server.options,
      ...(model && { model }),
    });
    const { overflowedAt, hasEvicted } = server.report(outcome);
    if (overflowedAt && library === "tabagent") throw new Error(`Overflowed at request ${overflowedAt}.`);
    if (!overflowedAt && !hasEvicted) throw new Error("Nothing was evicted.");
    const databases = await page.evaluate(() => indexedDB.databases());
    if (STORES[library] && !databases.length) throw new Error("IndexedDB was not used.");
    return { overflowedAt };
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
