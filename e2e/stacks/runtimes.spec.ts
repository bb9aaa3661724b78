// The packed library on the servers that are not Node.
import { spawn } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { build } from "esbuild";
import { remoteAgent } from "tabagent/remote";
import { expect, test } from "../support/fixtures.ts";
import { collect } from "../support/helpers.ts";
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

const SERVED = `
import { Hono } from "hono";
import { createAgent, tool } from "tabagent";
import { serve } from "tabagent/server";
import { scripted } from "tabagent/testing";

const pay = tool({ name: "pay", description: "Pays", needsApproval: true, run: (_, { app }) => app.user });
const play = ({ messages }) => (messages.length > 1 ? "It is paid, by " + messages[2].content[0].text : { calls: [{ name: "pay" }] });
export function site(waitUntil) {
  const agent = createAgent({ engine: scripted(play, { delayMs: 50 }), tools: [pay] });
  const handler = serve(agent, { authorize: () => "ann", waitUntil });
  return new Hono().all("/agent/*", (context) => handler(context.req.raw));
}`;

const LISTEN = `
import { site } from "./served.js";
const { fetch } = site();
const options = { hostname: "127.0.0.1", port: 0, fetch, onListen() {} };
const server = globalThis.Bun ? Bun.serve(options) : Deno.serve(options, fetch).addr;
console.log(server.port);`;

async function expectServed(url) {
  const session = await remoteAgent({ url: `${url}/agent` }).session();
  const { pending } = await session.send("Pay").result;
  const events = await collect(session.answer(pending[0].id, "allow_once"));
  const deltas = events.flatMap(({ type, text }) => (type === "text_delta" ? text : []));
  expect([deltas, events.at(-1).status]).toEqual([["It ", "is ", "paid, ", "by ", "ann"], "done"]);
}

const WORKER = `
import { waitUntil } from "cloudflare:workers";
import { site } from "./served.js";
const served = site(waitUntil);
import * as library from "./library.js";
import { wholeCore } from "./whole-core.js";
served.post("/", async ({ req }) => Response.json(await wholeCore(library, await req.json())));
export default served;`;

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
  app = await project({
    packages: ["bun@1.5.0", "deno@2.9.6", "workerd@1.20261211.1", "hono@5.0.3", pinned("just-bash")],
  });
  // Their install scripts put the binary for this machine in place.
  await app.run("npm", "rebuild", "bun", "deno", "workerd", "--ignore-scripts=false");
  Object.assign(app.env, { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" });
  cpSync(join(root, "e2e/pages/whole-core.js"), join(app.folder, "whole-core.js"));
  app.write({
    "library.js": LIBRARY,
    "core.js": CORE,
    "workspace.js": WORKSPACE,
    "files/notes.txt": "pear\napple\n",
    "served.js": SERVED,
    "listen.js": LISTEN,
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

  test(`${name} serves an agent through Hono`, async () => {
    const [program, ...args] = command;
    const server = spawn(program, [...args, "listen.js"], {
      cwd: app.folder,
      env: { ...app.env, NO_COLOR: "1" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    const { value: port } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    await expectServed(`http://127.0.0.1:${port}`).finally(() => server.kill());
  });

  test(`${name} runs bash and grep in memory and on disk, and then exits`, async () => {
    const lines = (await app.run(...command, "workspace.js")).trim().split("\n");
    const results = ["apple\n[exit code: 0]", "notes.txt:1: pear"];
    expect(lines.map((line) => JSON.parse(line))).toEqual([results, results]);
  });
}

test("workerd runs every engine and the whole core, and serves an agent", async ({ strict }) => {
  // As Wrangler bundles.
  const conditions = ["workerd", "worker", "browser"];
  await build({
    absWorkingDir: app.folder,
    entryPoints: ["worker.js"],
    outfile: "bundle.js",
    bundle: true,
    format: "esm",
    conditions,
    external: ["cloudflare:workers"],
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
    await expectServed(url);
  } finally {
    workerd.kill();
  }
});
