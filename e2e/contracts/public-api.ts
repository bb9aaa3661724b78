import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../support/serve.ts";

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

/**
 * A declaration's members and literals, with those of the types that it extends or is a union of, and of any other
 * that it names and that has no line of its own, as those in `exported` do.
 */
function partsOf(name, file, exported, seen = new Set()) {
  if (seen.has(name) || !existsSync(file)) return [];
  seen.add(name);
  const text = withoutComments(file);
  const [declaration, kind] =
    text.match(
      new RegExp(`^(?:export )?(?:declare )?(interface|class|type|function|const) ${name}\\b.*(?:\\n+[ }].*)*`, "m"),
    ) ?? [];
  if (!declaration) {
    const path = text.match(new RegExp(`^import .*\\b${name}\\b.* from "(\\..*)\\.js"`, "m"))?.[1];
    seen.delete(name);
    return path ? partsOf(name, join(dirname(file), `${path}.d.ts`), exported, seen) : [];
  }
  const members = Array.from(declaration.matchAll(/^ +(?:readonly |get )?(\w+)\??[:(<]/gm), ([, member]) => member);
  const typesIn = (source) => source.match(/\b[A-Z]\w+/g) ?? [];
  const bases = kind === "function" || kind === "const" ? [] : typesIn(declaration.split("\n")[0]);
  const followed = [...bases, ...typesIn(declaration).filter((type) => !exported.has(type))];
  return [
    ...members,
    ...(declaration.match(/"\w+"/g) ?? []),
    ...followed.flatMap((type) => partsOf(type, file, exported, seen)),
  ];
}

/** Every export of every entry point, with its members, options, event types and codes. */
export function publicApi() {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const all = Object.entries(exports)
    .filter(([, file]) => typeof file === "string") // The standalone build repeats the others.
    .filter(([, file]) => file.endsWith(".js"))
    .flatMap(([entry, file]) =>
      exportsOf(join(root, file.replace(/js$/, "d.ts"))).map(([name, source]) => ({ entry, name, source })),
    );
  const exported = new Set(all.map(({ name }) => name));
  return new Map(
    all.map(({ entry, name, source }) => [
      `tabagent${entry.slice(1)} ${name}`,
      [...new Set(partsOf(name, source, exported))].sort(),
    ]),
  );
}
