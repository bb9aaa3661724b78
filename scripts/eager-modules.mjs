// esbuild puts modules in one chunk only if the very same lazy imports lead to them. Left alone, it cuts what a page
// loads at once into a dozen chunks, which gzip to 4 KB more. So each lazy module is made to lead to all of those
// modules. That adds no code to any bundle: what is not used is still left out.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const importsOf = (file, pattern) =>
  Array.from(readFileSync(file, "utf8").matchAll(pattern), ([, path]) => join(dirname(file), path));

const specifier = (from, to) => `./${relative(dirname(from), to).replaceAll("\\", "/")}`.replace("./../", "../");

/** The files that `start` leads to, by the imports that `pattern` finds. */
function reach(start, pattern) {
  const files = new Set([start]);
  for (const file of files) for (const next of importsOf(file, pattern)) files.add(next);
  return [...files];
}

export function keepEagerModulesTogether(dist) {
  const entry = join(dist, "browser.js");
  const everything = reach(entry, /(?:from |import\()"(\.[^"]+)"/g);
  const lazy = new Set(everything.flatMap((file) => importsOf(file, /import\("(\.[^"]+)"/g)));
  // Only bundlers get the list, with side effects so that they do not skip it. Whatever loads the modules as they are
  // gets an empty file.
  const [manifest, empty, list] = ["package.json", "index.js", "list.js"].map((name) => join(dist, "eager", name));
  mkdirSync(dirname(list));
  writeFileSync(
    manifest,
    JSON.stringify({ type: "module", sideEffects: true, browser: { "./index.js": "./list.js" } }),
  );
  const lines = reach(entry, /from "(\.[^"]+)"/g).map((file) => `export * from "${specifier(list, file)}";\n`);
  writeFileSync(list, lines.join(""));
  writeFileSync(empty, "export {};\n");
  for (const file of lazy) appendFileSync(file, `import "${specifier(file, empty)}";\n`);
}
