import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { publicApi } from "./public-api.ts";

// Kept by editing, not as a snapshot, so that no update flag can let a removal through.
const promised = readFileSync(new URL("../fixtures/api.txt", import.meta.url), "utf8")
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(/: ?/))
  .map(([name, parts]) => [name, parts ? parts.split(" ") : []]);

const flatten = (api) => [...api].flatMap(([name, parts]) => [name, ...parts.map((part) => `${name}: ${part}`)]);
const [before, now] = [flatten(promised), flatten(publicApi())];

test("nothing has left the public API", () => {
  expect(before.filter((item) => !now.includes(item))).toEqual([]);
});

test("all that is public is listed in fixtures/api.txt", () => {
  expect(now.filter((item) => !before.includes(item))).toEqual([]);
});

test("the script-tag build exports all that its entry points do", async () => {
  const entries = ["", "/anthropic", "/gemini", "/indexeddb", "/openai"].map((entry) => import(`tabagent${entry}`));
  const names = (await Promise.all(entries)).flatMap(Object.keys);
  // The minified names are for its own lazy chunks.
  const built = Object.keys(await import("../../dist/browser/tabagent.js")).filter(({ length }) => length > 2);
  expect(built.sort()).toEqual(names.sort());
});

test("an error from the standalone build is an AgentError to the other builds, and theirs to it", async () => {
  const copies = [await import("tabagent"), await import("tabagent/standalone")].map(({ AgentError }) => AgentError);
  expect(copies[0]).not.toBe(copies[1]);
  for (const Maker of copies)
    for (const Judge of copies)
      expect([new Maker("network", "Lost"), new Error("Lost")].map((error) => error instanceof Judge)).toEqual([
        true,
        false,
      ]);
});
