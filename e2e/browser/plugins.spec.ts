import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { test as base, expect } from "../support/fixtures.ts";
import { call } from "../support/helpers.ts";
import { root, serveFolder } from "../support/serve.ts";
import { everythingServer } from "../support/tools/mcp-servers.ts";

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  everything: async ({}, use) => {
    const servers = [];
    await use(async (options) => servers[servers.push(await everythingServer(options)) - 1]);
    for (const server of servers) await server.close();
  },
});

let outDir;
let site;
test.beforeAll(async () => {
  outDir = mkdtempSync(join(tmpdir(), "tabagent-plugins-"));
  const pages = join(root, "e2e/pages");
  const rolldownOptions = { input: join(pages, "plugins.html") };
  await build({ configFile: false, root: pages, logLevel: "error", build: { outDir, rolldownOptions } });
  writeFileSync(join(outDir, "sums.md"), "---\ndescription: Use when: adding\n---\nAsk the mathematician.");
  const shortcut = { name: "shortcut", keybindings: [{ keys: "Mod+Shift+L", command: "/todos" }] };
  writeFileSync(join(outDir, "shortcut-plugin.js"), `export default ${JSON.stringify(shortcut)}`);
  site = await serveFolder(outDir);
});
test.afterAll(async () => {
  await site.close();
  rmSync(outDir, { recursive: true });
});

const callsTo = ({ received }) => received.filter(({ method }) => method === "tools/call");
const stepOf = ({ messages }) => messages.filter(({ role }) => role === "assistant").length;

test("AGENTS.md, a skill, todos, and a subagent whose MCP call is approved after a reload", async ({
  page,
  strict,
  everything,
}) => {
  const todo = (status) => ({ calls: [call("todo_write", { todos: [{ content: "Add up", status }] })] });
  const model = await strict((request) => {
    const results = request.messages.filter(({ role }) => role === "tool").map(({ content }) => content);
    const script = {
      parent: [
        { calls: [call("load_skill", { name: "sums" })] },
        todo("in_progress"),
        { calls: [call("mathematician", { task: "Add 2 and 3" })] },
        todo("completed"),
        { text: `I asked. ${results[2]}` },
      ],
      child: [{ calls: [call("get-sum", { a: 2, b: 3 })] }, { text: `The server says: ${results[0]}` }],
    };
    return script[request.model][stepOf(request)];
  });
  const server = await everything();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  await page.goto(`${site.url}/plugins.html?${new URLSearchParams({ model: model.baseURL, mcp: server.url })}`);
  await page.getByRole("button", { name: "Send" }).click();
  await expect(page.locator("#status")).toHaveText("paused");

  const prompt = model.requests[0].messages[0].content;
  expect(prompt).toContain("Never add numbers yourself.");
  expect(prompt).toContain("- sums: Use when: adding");
  expect(prompt).not.toContain("Ask the mathematician.");
  expect(model.requests[1].messages.at(-1).content).toContain("Ask the mathematician.");

  await page.reload();
  await expect(page.locator("#status")).toHaveText("paused");
  await expect(page.locator("#widgets")).toHaveText("⚡ Add up");
  expect(callsTo(server)).toEqual([]);
  await page.getByRole("button", { name: 'Allow get-sum {"a":2,"b":3}' }).click();

  await expect(page.locator("#answer")).toHaveText("I asked. The server says: The sum of 2 and 3 is 5.");
  await expect(page.locator("#status")).toHaveText("idle");
  await page.keyboard.press("ControlOrMeta+Shift+L");
  await expect(page.locator("#notice")).toHaveText("✓ Add up");
  expect(callsTo(server)).toHaveLength(1);
  expect(model.requests.map(({ model }) => model).join()).toBe("parent,parent,parent,child,child,parent,parent");
  expect(errors).toEqual([]);
});

test("the reference server's images, structured results, errors, progress and cancellation", async ({
  page,
  strict,
  everything,
}) => {
  const long = (duration, steps) => call("trigger-long-running-operation", { duration, steps });
  const first = [
    call("get-tiny-image"),
    call("get-structured-content", { location: "Chicago" }),
    call("get-resource-reference", { resourceId: -1 }),
    long(0.2, 2),
  ];
  const model = await strict((request) => [{ calls: first }, { calls: [long(30, 300)] }][stepOf(request)]);
  const server = await everything();
  await page.goto(`${site.url}/plugins.html`);
  const { results, progress, status } = await page.evaluate(
    async ([baseURL, url]) => {
      const plugins = [await mcp({ url, needsApproval: false })];
      const session = await createAgent({
        engine: openai({ model: "m", baseURL }),
        plugins,
        tokenBudget: 100_000,
      }).session();
      const run = session.send("go");
      const progress = [];
      for await (const event of run) {
        if (event.type === "tool_progress" && progress.push(event.data) && event.data.total === 300) break;
      }
      return {
        progress,
        status: (await run.result).status,
        results: session.messages.filter(({ role }) => role === "tool"),
      };
    },
    [model.baseURL, server.url],
  );
  expect(results.map(({ error }) => error)).toEqual([undefined, undefined, "failed", undefined, "aborted"]);
  expect(results[0].content).toContainEqual({
    type: "image",
    source: expect.stringMatching(/^data:image\/png;base64,/),
  });
  expect(results[1].details).toMatchObject({ temperature: expect.any(Number) });
  expect(progress[0]).toEqual({ progress: 1, total: 2 });
  expect(status).toBe("aborted");
  await expect
    .poll(() => server.received.at(-1))
    .toMatchObject({
      method: "notifications/cancelled",
      params: { requestId: callsTo(server).at(-1).id },
    });
});

test("a dead server, one without CORS, and one that hides its session id each give a clear error", async ({
  page,
  everything,
}) => {
  const hidesId = (request, response) => {
    response.setHeader("access-control-allow-origin", "*").setHeader("access-control-allow-headers", "*");
    return request.method === "OPTIONS" && response.writeHead(204).end();
  };
  const servers = [await everything(), await everything({ cors: null }), await everything({ cors: hidesId })];
  await servers[0].close();
  await page.goto(`${site.url}/plugins.html`);
  for (const { url } of servers) {
    const message = await page.evaluate((url) => mcp({ url }).catch((error) => `${error.name}: ${error.message}`), url);
    expect(message).toMatch(/^AgentError: The MCP server at http.*running.*CORS.*expose Mcp-Session-Id/);
  }
});
