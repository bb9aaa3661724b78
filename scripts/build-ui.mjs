// The steps of the build that only the chat needs.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { bundle } from "lightningcss";
import { rolldown } from "rolldown";
import { root } from "./shell.mjs";

const dist = join(root, "dist");

/** Joins a folder's index.css into a module, whose default export is its text. */
export function writeStyleSheet(folder) {
  const { code } = bundle({ filename: join(root, "lib", folder, "index.css"), minify: true });
  writeFileSync(join(dist, folder, "sheet.js"), `export default ${JSON.stringify(code.toString())};\n`);
}

const PREACT = {
  react: "preact/compat",
  "react/jsx-runtime": "preact/compat/jsx-runtime",
  "react-dom/client": "preact/compat/client",
};

/** These are copied into dist/element. The rest of the library, and all packages, it shares with the app. */
const isComponent = (file) => /^(element|react|ui)[\\/](?!own-agent|local-)/.test(relative(dist, file));

/** Makes dist/element/index.js anew, with the components on Preact. */
export async function buildElement() {
  const dir = join(dist, "element");
  const onPreact = {
    name: "on preact",
    resolveId(id, importer) {
      if (!importer) return null;
      if (!id.startsWith(".")) return { id: PREACT[id] ?? id, external: true };
      const file = resolve(dirname(importer), id);
      if (isComponent(file)) return null;
      return { id: `./${relative(dir, file).replaceAll("\\", "/")}`.replace("./../", "../"), external: true };
    },
  };
  const build = await rolldown({
    input: join(dir, "index.js"),
    plugins: [onPreact],
    preserveEntrySignatures: "allow-extension",
    makeAbsoluteExternalsRelative: false,
  });
  const { output } = await build.generate({ dir });
  const merged = readdirSync(dir).filter((name) => name.endsWith(".js") && isComponent(join(dir, name)));
  for (const name of merged) rmSync(join(dir, name));
  for (const { fileName, code } of output) writeFileSync(join(dir, fileName), code);
}
