// Pages of real widgets. On each, `window.states()` gives what every widget itself holds, by its label.
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { root, serveFolder } from "../../support/serve.ts";

export const TEXT_WIDGETS = ["React input", "Tiptap", "Quill", "Shoelace", "CodeMirror", "Lexical"];
/** Each offers Apple, Banana and Cherry. */
export const SELECT_WIDGETS = ["Ant Design", "Radix", "React Select"];

const HTML = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Widgets</title>
<link rel="stylesheet" href="app.css"><main></main><script type="module" src="app.js"></script>`;

/** Bundles a page and serves it at `url`, with the library at /dist/browser/. */
export async function serveWidgets(entry = join(import.meta.dirname, "widgets-nine.jsx")) {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-widgets-"));
  await build({
    entryPoints: { app: entry },
    outdir: folder,
    bundle: true,
    format: "esm",
    jsx: "automatic",
    define: { "process.env.NODE_ENV": '"production"' },
    logLevel: "error",
  });
  writeFileSync(join(folder, "index.html"), HTML);
  symlinkSync(join(root, "dist"), join(folder, "dist"), "junction");
  const site = await serveFolder(folder);
  return {
    url: `${site.url}/`,
    async close() {
      await site.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
