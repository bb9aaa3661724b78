import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { npm } from "../../scripts/install.mjs";
import { root } from "../support/serve.ts";
import { copyWorkingTree } from "./support/working-tree.ts";

const scratch = mkdtempSync(join(tmpdir(), "tabagent-"));
const source = join(scratch, "source");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const tarball = join(scratch, `tabagent-${manifest.version}.tgz`);

const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, shell: process.platform === "win32" && command === "npx" })).stdout;

beforeAll(async () => {
  // A repository of the working tree, so that uncommitted work is tested too.
  copyWorkingTree(source);
  await run(source, "git", "init");
  await run(source, "git", "add", ".");
  await run(source, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "copy");
  await npm(root, "pack", "--ignore-scripts", "--pack-destination", scratch);
}, 120_000);

afterAll(() => rmSync(scratch, { recursive: true, force: true }), 120_000);

test("publint and attw find nothing", { timeout: 300_000 }, async () => {
  expect(await run(import.meta.dirname, "npx", "publint", "run", tarball, "--strict")).toContain("All good");
  // It exits with an error on any problem that the profile covers.
  expect(await run(import.meta.dirname, "npx", "attw", tarball, "--profile", "esm-only")).toContain(
    '"tabagent/openai"',
  );
});

const PROGRAM = `
import { createAgent, tool } from "tabagent";
import { scripted } from "tabagent/testing";

const add = tool({
  name: "add",
  description: "Adds",
  input: { type: "object", properties: { a: { type: "number" }, b: { type: "number" } }, required: ["a", "b"] },
  run: ({ a, b }) => a + b,
});
const engine = scripted([{ calls: [{ name: "add", input: { a: 1, b: 2 } }] }, "done"]);
const session = await createAgent({ engine, tools: [add] }).session();
console.log(await session.chat("word ".repeat(2000)), JSON.stringify(session.messages[2].content));
`;

test.each([
  ["tarball", tarball],
  ["git", `git+${pathToFileURL(source)}`],
])(
  "from a %s, it installs without the optional packages and runs a tool loop",
  { timeout: 900_000 },
  async (name, spec) => {
    const project = join(scratch, name);
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    writeFileSync(join(project, "main.js"), PROGRAM);
    await npm(project, "install", spec);
    expect(await run(project, "node", "main.js")).toBe('done [{"type":"text","text":"3"}]\n');
    const installed = Object.keys(JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8")).packages);
    expect(installed).toContain("node_modules/tabagent");
    expect(Object.keys(manifest.peerDependencies).filter((id) => installed.includes(`node_modules/${id}`))).toEqual([]);
  },
);
