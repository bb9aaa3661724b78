// The first `npm start` in a fresh clone, on a machine with no browser to open.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { driver, expect, HOSTED, playing, test } from "../demo/demo.ts";
import { call } from "../support/helpers.ts";
import { writeSeededModel } from "../support/local/seeded-model.js";
import { everythingServer } from "../support/tools/mcp-servers.ts";
import { copyWorkingTree } from "./support/working-tree.ts";

test.describe.configure({ mode: "serial", timeout: 180_000 });
test.skip(process.platform !== "linux", "Elsewhere there is always a browser to open.");

let clone;
let server;
let url;
let output = "";

test.beforeAll(async () => {
  test.setTimeout(600_000);
  clone = realpathSync(mkdtempSync(join(tmpdir(), "tabagent-clone-")));
  copyWorkingTree(clone);
  writeSeededModel(join(clone, "public/model"));
  const unset = /^(BROWSER|CI|DISPLAY|WAYLAND_DISPLAY|WSL_DISTRO_NAME|FORCE_COLOR|NODE_ENV)$/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !unset.test(name)));
  const options = { cwd: clone, env: { ...env, NO_COLOR: "1" }, detached: true };
  server = spawn("npm", ["start", "--", "--host", "127.0.0.1", "--port", "0"], options);
  url = await new Promise((resolve, reject) => {
    const hear = (text) => {
      output += text;
      const address = /Local: +(http:\S+\/)\s/.exec(output)?.[1];
      if (address) resolve(address);
    };
    for (const stream of [server.stdout, server.stderr]) stream.on("data", hear);
    server.on("close", () => reject(new Error(output)));
  });
});

test.afterAll(async () => {
  if (server?.exitCode === null) {
    process.kill(-server.pid);
    await once(server, "close");
  }
  rmSync(clone, { recursive: true, force: true });
});

test("it says what it does, and installs neither the test tools nor the model runtime for Node", () => {
  expect(output).toMatch(/Installing the demo's packages.*Building the library.*Open the address below/s);
  const unwanted = ["vitest", "playwright-core", "onnxruntime-node", "openai"];
  expect(unwanted.filter((name) => existsSync(join(clone, "node_modules", name)))).toEqual([]);
});

test("the tour runs", async ({ page }) => {
  await page.goto(url);
  for (const name of ["Offline tour", "Allow once", "Files", "trip", "budget.md"])
    await driver(page).button(name).click();
  await expect(page.getByRole("complementary")).toContainText("Total: 685");
});

test("the shell and the MCP client have their packages", async ({ page, demo, strict }) => {
  const model = await strict(playing({ calls: [call("bash", { command: "expr 6 \\* 7" })] }));
  await page.goto(url);
  await demo.fill(model.baseURL, HOSTED);
  await demo.button("Connect").click();
  await demo.say("go");
  await demo.button("Allow once").click();
  await expect.poll(() => model.requests[1]?.messages.at(-1).content, { timeout: 60_000 }).toMatch(/^42\n/);

  const mcp = await everythingServer();
  await demo.button("Settings").click();
  await page.getByLabel("MCP server URL").fill(mcp.url);
  await demo.button("Add").click();
  await expect(page.getByText(/\d+ tools, each asks first/))
    .toBeVisible()
    .finally(mcp.close);
});

test("a local model runs", async ({ page }) => {
  await page.goto(url);
  const result = await page.evaluate(async () => {
    const files = ["/dist/core/index.js", "/dist/engines/local/index.js", "/e2e/pages/local-loop.js"];
    const [library, { local }, { toolLoop }] = await Promise.all(files.map((file) => import(file)));
    return toolLoop(library, local({ model: "./model", device: "wasm" }));
  });
  expect(result).toMatchObject({ error: undefined, status: "done" });
});

test("it has printed no error", () => {
  expect(output).not.toMatch(/error|failed|ENOENT/i);
});
