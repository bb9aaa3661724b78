import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./serve.ts";

const withoutComments = (file) => readFileSync(file, "utf8").replace(/\/\*.*?\*\//gs, "");

/** The names that a declaration file exports, each with the file that declares it. */
function exportsOf(file) {
  const text = withoutComments(file);
  const own = Array.from(text.matchAll(/^export (?:declare )?(?:async )?\w+ (\w+)/gm), ([, name]) => [name, file]);
  const passedOn = [...text.matchAll(/^export (?:type )?(?:\*|\{(.*?)\}) from "(.*?)\.js"/gms)].flatMap(
    ([, names, path]) => {
      const all = exportsOf(join(dirname(file), `${path}.d.ts`));
      return names ? all.filter(([name]) => new RegExp(`\\b${name}\\b`).test(names)) : all;
    },
  );
  return [...own, ...passedOn];
}

/** A type's members and literals, with those of the types that it extends or is a union of. */
function partsOf(name, file, seen = new Set()) {
  if (seen.has(name) || !existsSync(file)) return [];
  seen.add(name);
  const text = withoutComments(file);
  const declaration = text.match(
    new RegExp(`^(?:export )?(?:declare )?(?:interface|class|type) ${name}\\b.*(?:\\n+[ }].*)*`, "m"),
  )?.[0];
  if (!declaration) {
    const path = text.match(new RegExp(`^import .*\\b${name}\\b.* from "(\\..*)\\.js"`, "m"))?.[1];
    seen.delete(name);
    return path ? partsOf(name, join(dirname(file), `${path}.d.ts`), seen) : [];
  }
  const members = Array.from(declaration.matchAll(/^ {4}(?:readonly |get )?(\w+)\??[:(<]/gm), ([, member]) => member);
  const bases = declaration.split("\n")[0].match(/\b[A-Z]\w+/g);
  return [...members, ...(declaration.match(/"\w+"/g) ?? []), ...bases.flatMap((base) => partsOf(base, file, seen))];
}

/** Every export of every entry point, with its members, options, event types and codes. */
export function publicApi() {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = Object.entries(exports).filter(([, file]) => file.endsWith(".js"));
  return new Map(
    entries.flatMap(([entry, file]) =>
      exportsOf(join(root, file.replace(/js$/, "d.ts"))).map(([name, source]) => [
        `tabagent${entry.slice(1)} ${name}`,
        [...new Set(partsOf(name, source))].sort(),
      ]),
    ),
  );
}
