import { gzipSync } from "node:zlib";
import { chromium } from "@playwright/test";
import { build } from "esbuild";
import { findChromium, LOOPBACK_ONLY } from "../scripts/browser.mjs";
import { here } from "./harness.mjs";

export const ORIGIN = "http://localhost:18098"; // Answered from memory, and never opened.

/** Bundles a module as an app would: minified, with lazy imports in chunks of their own. */
export async function bundle(contents, options) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: here },
    absWorkingDir: here,
    bundle: true,
    minify: true,
    splitting: true,
    format: "esm",
    outdir: "/",
    write: false,
    logLevel: "error",
    external: ["node:*"],
    ...options,
  });
  return new Map(outputFiles.map(({ path, text }) => [path, text]));
}

/** Chromium with a new profile on disk, since IndexedDB in a private context lives in memory. */
export async function launch() {
  return chromium.launchPersistentContext("", {
    executablePath: await findChromium(),
    args: [LOOPBACK_ONLY, "--js-flags=--expose-gc"],
  });
}

/** Answers the requests of a page or a context with `html` and the bundle's files. */
export function serve(target, files, html, onLoad) {
  return target.route("**/*", (route) => {
    const path = route.request().url().replace(ORIGIN, "");
    if (path === "/") return route.fulfill({ contentType: "text/html", body: html });
    if (!files.has(path)) return route.abort();
    onLoad?.(path);
    return route.fulfill({ contentType: "text/javascript", body: files.get(path) });
  });
}

/**
 * Calls `work` with a fresh Chromium page in which the bundle's exports are `bench`, and `cpuMs()` gives the CPU time
 * of the main thread. `loaded` collects the gzipped size of each script that the page asks for.
 */
export async function inPage(files, work) {
  const context = await launch();
  try {
    const page = await context.newPage();
    const loaded = new Map();
    await serve(page, files, "", (path) => loaded.set(path, gzipSync(files.get(path), { level: 9 }).length));
    await page.goto(ORIGIN);
    const cdp = await context.newCDPSession(page);
    await cdp.send("Performance.enable");
    await page.exposeFunction("cpuMs", async () => {
      const { metrics } = await cdp.send("Performance.getMetrics");
      return metrics.find(({ name }) => name === "ThreadTime").value * 1000;
    });
    // As text, since Vitest would rewrite the `import`.
    await page.evaluate('import("/stdin.js").then((module) => void (window.bench = module))');
    return await work(page, loaded);
  } finally {
    await context.close();
  }
}
