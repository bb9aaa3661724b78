// A site whose pages each test writes, with an agent whose model makes the calls that the test lists.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test as base, type Page } from "@playwright/test";
import { findChromium, LOOPBACK_ONLY, NO_SPARE_WORK } from "../../scripts/browser.mjs";
import { listen, root } from "../support/serve.ts";

export const withWebMcp = {
  executablePath: await findChromium(),
  args: [LOOPBACK_ONLY, NO_SPARE_WORK, "--enable-features=WebMCP"],
};

const HEAD = `<!doctype html><title>Shop</title><script>
  window.register = (name, execute, rest) => document.modelContext.registerTool({ name, description: name, execute, ...rest });
  window.count = () => { sessionStorage.runs = Number(sessionStorage.runs ?? 0) + 1; };
</script>`;

const AGENT = `<script type="module">
  import { createAgent, indexedDbStore, tool } from "/dist/browser/tabagent.js";
  import { offerTools, page } from "/dist/browser/page.js";
  const requests = [];
  const engine = { id: "test/listed", contextWindow: 1e6, async generate(request) {
    requests.push(request);
    const { role, content } = request.messages.at(-1);
    const calls = role === "user" ? JSON.parse(content[0].text) : [];
    return { content: calls.length ? calls.map(([name, input = {}]) => ({ type: "tool_call", name, input })) : [{ type: "text", text: "Done" }] };
  } };
  const tools = [tool({ name: "search", description: "The agent's own", run: () => "own" })];
  const agent = createAgent({ engine, tools, store: indexedDbStore(), plugins: [page(window.options)] });
  const session = await agent.session("one");
  if (session.messages.length) await session.resume({ takeOver: true }).result;
  Object.assign(window, { session, requests, tool, offerTools });
</script>`;

interface Shop {
  /** The paths that were posted to. */
  readonly posts: string[];
  /** Serves these bodies by path, and opens "/". */
  open(pages: Record<string, string>): Promise<void>;
}

export const test = base.extend<{ shop: Shop }>({
  async shop({ page, launchOptions }, use) {
    let bodies: Record<string, string> = {};
    const posts: string[] = [];
    const site = await listen(async ({ url, method }, response) => {
      const { pathname } = new URL(url, "http://localhost");
      if (method === "POST") posts.push(pathname);
      const isScript = pathname.startsWith("/dist/");
      response.writeHead(200, { "content-type": isScript ? "text/javascript" : "text/html" });
      if (isScript) response.end(await readFile(join(root, pathname)));
      else response.end(HEAD + (bodies[pathname] ?? "") + (pathname === "/frame" ? "" : AGENT));
    });
    await use({
      posts,
      async open(pages) {
        bodies = pages;
        await page.goto(site.url);
        await page.waitForFunction("window.session");
        const isOn = await page.evaluate("'modelContext' in document");
        base.skip(
          launchOptions.args?.includes("--enable-features=WebMCP") === true && !isOn,
          "This Chromium has no WebMCP.",
        );
      },
    });
    await site.close();
  },
});

interface State {
  readonly pending: { title: string; options?: string[] }[];
  readonly results: { text: string; error?: string }[];
  readonly runs: number;
}

/** Once the run is done or paused, on whatever page that is. */
export async function settled(page: Page): Promise<State> {
  await page.waitForFunction("window.session && !window.isBusy");
  return page.evaluate(`({
    pending: session.pending,
    results: session.messages.filter(({ role }) => role === "tool").map(({ content, error }) => ({ text: content[0].text, error })),
    runs: Number(sessionStorage.runs ?? 0),
  })`);
}

async function run(page: Page, start: string): Promise<State> {
  await page.evaluate(`window.isBusy = true; window.run = ${start}; void run.result.then(() => { isBusy = false; })`);
  return settled(page);
}

export const call = (page: Page, ...calls: [string, object?][]): Promise<State> =>
  run(page, `session.send(${JSON.stringify(JSON.stringify(calls))})`);

export const answer = (page: Page, decision = "allow_once"): Promise<State> =>
  run(page, `session.answer(session.pending[0].id, "${decision}")`);

/** The tools of the latest step, without the built-in ones. */
export const toolNames = (page: Page): Promise<string[]> =>
  page.evaluate("requests.at(-1).tools.map(({ name }) => name).filter((name) => !name.startsWith('page_'))");
