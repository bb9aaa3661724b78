// The packed library on the servers that are not Node.
import { spawn } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { build } from "esbuild";
import { expect, test } from "../support/fixtures.ts";
import { root } from "../support/serve.ts";
import { expectWholeCore } from "../support/whole-core.ts";
import { pinned, project } from "./support/project.ts";

test.describe.configure({ mode: "default", timeout: 120_000 });

const LIBRARY = `
export * from "tabagent";
export * from "tabagent/anthropic";
export * from "tabagent/gemini";
export * from "tabagent/openai";`;

const CORE = `
import * as library from "./library.js";
import { wholeCore } from "./whole-core.js";
console.log(JSON.stringify(await wholeCore(library, JSON.parse(process.argv[2]))));`;

const WORKSPACE = `
import { createAgent, textOf } from "tabagent";
import { directoryWorkspace, fileStore } from "tabagent/node";
import { scripted } from "tabagent/testing";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";

for (const workspace of [memoryWorkspace({ "notes.txt": "pear\\napple\\n" }), directoryWorkspace("files")]) {
  const engine = scripted([
    { calls: [{ name: "bash", input: { command: "sort notes.txt | head -1" } }] },
    { calls: [{ name: "grep", input: { pattern: "pe.r" } }] },
    "done",
  ]);
  const tools = workspaceTools(workspace, { exec: true, needsApproval: false });
  const session = await createAgent({ engine, tools, store: fileStore("sessions") }).session();
  await session.chat("go");
  console.log(JSON.stringify(session.messages.filter(({ role }) => role === "tool").map(textOf)));
}`;

const WORKER = `
import * as library from "./library.js";
import { wholeCore } from "./whole-core.js";
export default { fetch: async (request) => Response.json(await wholeCore(library, await request.json())) };`;

const WORKERD_CONFIG = `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (modules = [(name = "main", esModule = embed "bundle.js")], compatibilityDate = "2026-12-01")),
    (name = "internet", network = (allow = ["local"])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;

let app;
test.beforeAll(async () => {
  test.setTimeout(600_000);
  app = await project({ packages: ["bun@1.5.0", "deno@2.9.6", "workerd@1.20261211.1", pinned("just-bash")] });
  // Their install scripts put the binary for this machine in place.
  await app.run("npm", "rebuild", "bun", "deno", "workerd", "--ignore-scripts=false");
  Object.assign(app.env, { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" });
  cpSync(join(root, "e2e/pages/whole-core.js"), join(app.folder, "whole-core.js"));
  app.write({
    "library.js": LIBRARY,
    "core.js": CORE,
    "workspace.js": WORKSPACE,
    "files/notes.txt": "pear\napple\n",
    "worker.js": WORKER,
    "config.capnp": WORKERD_CONFIG,
  });
});
test.afterAll(() => app.remove());

for (const [name, ...command] of [
  ["Bun", "bun"],
  ["Deno", "deno", "run", "--allow-all"],
]) {
  test(`${name} runs every engine and the whole core`, async ({ strict }) => {
    await expectWholeCore(strict, async (settings) =>
      JSON.parse(await app.run(...command, "core.js", JSON.stringify(settings))),
    );
  });

  test(`${name} runs bash and grep in memory and on disk, and then exits`, async () => {
    const lines = (await app.run(...command, "workspace.js")).trim().split("\n");
    const results = ["apple\n[exit code: 0]", "notes.txt:1: pear"];
    expect(lines.map((line) => JSON.parse(line))).toEqual([results, results]);
  });
}

test("workerd runs every engine and the whole core", async ({ strict }) => {
  // As Wrangler bundles.
  const conditions = ["workerd", "worker", "browser"];
  await build({
    absWorkingDir: app.folder,
    entryPoints: ["worker.js"],
    outfile: "bundle.js",
    bundle: true,
    format: "esm",
    conditions,
  });
  const stdio = ["ignore", "inherit", "inherit", "pipe"];
  const workerd = spawn("workerd", ["serve", "config.capnp", "--control-fd=3"], {
    cwd: app.folder,
    env: app.env,
    stdio,
  });
  try {
    const { value } = await createInterface(workerd.stdio[3])[Symbol.asyncIterator]().next();
    const url = `http://127.0.0.1:${JSON.parse(value).port}`;
    await expectWholeCore(strict, async (settings) =>
      (await fetch(url, { method: "POST", body: JSON.stringify(settings) })).json(),
    );
  } finally {
    workerd.kill();
  }
});
