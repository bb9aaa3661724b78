// A site whose pages run an agent with the page plugin, and whose test plays the model, one call at a time.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test as base, expect } from "../support/fixtures.ts";
import { listen, root } from "../support/serve.ts";

export { expect };

export const html = (body, script = "/agent.js") =>
  `<!doctype html><html lang="en"><meta charset="utf-8"><title>Page</title>${body}<script type="module" src="${script}"></script>`;

export const serveSite = (routes) => listen(answerFrom(routes));

/** Answers from `routes`: a text, or a function of the request, its body and the response that may give one. */
export function answerFrom(routes) {
  return async (request, response) => {
    const path = request.url.split("?")[0];
    const file = /^\/(dist|public|e2e)\//.test(path) && (await readFile(join(root, path)).catch(() => {}));
    const route = file || routes[path];
    const body = typeof route === "function" ? await route(request, await text(request), response) : route;
    if (response.headersSent) return;
    response.writeHead(body ? 200 : 404, { "content-type": path.endsWith(".js") ? "text/javascript" : "text/html" });
    response.end(body || "");
  };
}

/** The model makes the calls that a user message holds as JSON, and then says "over". */
const agentScript = (options, agentOptions) => `
  import { page } from "/dist/browser/page.js";
  import { createAgent, indexedDbStore, textOf } from "/dist/browser/tabagent.js";
  import { scripted } from "/dist/browser/testing.js";
  const play = ({ messages }) => (messages.at(-1).role === "user" ? { calls: JSON.parse(textOf(messages.at(-1))) } : "over");
  window.engine = scripted(play);
  const agent = createAgent({ engine, store: indexedDbStore(), plugins: [page(${JSON.stringify(options)})], tokenizer: (text) => text.length / 4, ${agentOptions} });
  const session = await agent.session("s");
  window.session = session;
  if (!location.search.includes("idle")) {
    while (session.status === "running") await new Promise((resolve) => setTimeout(resolve, 20)).then(() => session.refresh());
    if (session.status === "unfinished") session.resume();
  }
  addEventListener("pageshow", ({ persisted }) => persisted && setTimeout(() => session.resume(), 50));`;

/** Runs in the page. It gives nothing until the run has come to rest after `since` entries. */
async function resting(since) {
  const { length } = await session.store.read("s");
  await session.refresh();
  if (length <= since || !/idle|paused/.test(session.status)) return undefined;
  const turn = session.messages.slice(session.messages.findLastIndex(({ role }) => role === "user"));
  const results = turn
    .filter(({ role }) => role === "tool")
    .map(({ content, error }) => ({ text: content[0].text, error }));
  return { ...results.at(-1), results, pending: session.pending };
}

export function driver(page) {
  async function until(start, ...args) {
    await page.waitForFunction(() => window.session);
    const since = await page.evaluate(async () => (await session.store.read("s")).length);
    await page.evaluate(start, args);
    let state;
    const look = async () => {
      state = await page.evaluate(resting, since).catch(() => {});
      return !!state;
    };
    await expect.poll(look, { intervals: [50] }).toBe(true);
    return state;
  }
  const agent = {
    /** Each call is a name and an input. Resolves to the results and what is pending, on whatever page the run rests. */
    calls: (...calls) =>
      until((calls) => void session.send(JSON.stringify(calls.map(([name, input]) => ({ name, input })))), ...calls),
    call: (name, input = {}) => agent.calls([name, input]),
    answer: (decision) => until(([decision]) => void session.answer(session.pending[0].id, decision), decision),
    async refs(...names) {
      const { text } = await agent.call("page_read");
      return names.map((name) => new RegExp(`"${name}"[^\\n]*\\[ref=(\\w+)`).exec(text)[1]);
    },
    click: async (name) => agent.call("page_click", { ref: (await agent.refs(name))[0] }),
  };
  return agent;
}

export const test = base.extend({
  /** `open(routes, options)` shows the site's first page. A route that is a text is a page's body. */
  agent: async ({ page }, use) => {
    const [errors, sites] = [[], []];
    page.on("pageerror", (error) => errors.push(error.message));
    await use({
      ...driver(page),
      async open(routes, options = {}, agentOptions = "") {
        const pages = Object.entries(routes).map(([path, route]) => [
          path,
          typeof route === "string" ? html(route) : route,
        ]);
        const site = await serveSite({ ...Object.fromEntries(pages), "/agent.js": agentScript(options, agentOptions) });
        sites.push(site);
        await page.goto(site.url);
        return site;
      },
    });
    for (const site of sites) await site.close();
    expect(errors).toEqual([]);
  },
});
