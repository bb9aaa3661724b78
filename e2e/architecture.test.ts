import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/serve.ts";

/** A folder may import only from those in an earlier row. */
const LAYERS = [
  ["runtime"],
  ["core"],
  ["text", "stores", "sessions", "workspace"],
  ["engines", "plugins", "react", "testing"],
];
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

function importsIn(top) {
  const files = readdirSync(join(root, top), { recursive: true }).filter((file) => /(?<!\.test)\.tsx?$/.test(file));
  return files.flatMap((file) => {
    const from = posix.join(top, file.replaceAll("\\", "/"));
    const found = readFileSync(join(root, from), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g);
    return Array.from(found, ([, path]) => ({ from, to: path.startsWith(".") ? posix.join(from, "..", path) : path }));
  });
}

test("imports point one way, toward the core", () => {
  const between = importsIn("lib")
    .map(({ from, to }) => [from.split("/"), to.split("/")])
    .filter(([from, to]) => from.length > 2 && to[0] === "lib" && from[1] !== to[1]);
  expect(between.length).toBeGreaterThan(100);
  expect(between.filter(([from, to]) => layerOf(to[1]) < 0 || layerOf(to[1]) >= layerOf(from[1]))).toEqual([]);
});

test("the demo imports only public entry points", () => {
  expect(importsIn("demo").filter(({ to }) => /^(lib|dist)\//.test(to))).toEqual([]);
});

test("the loop reads on one screen", () => {
  expect(readFileSync(join(root, "lib/core/loop.ts"), "utf8").split("\n").length).toBeLessThanOrEqual(50);
});
