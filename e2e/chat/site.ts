import { readFile } from "node:fs/promises";
import { request as forward } from "node:http";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "../support/fixtures.ts";
import { listen, root } from "../support/serve.ts";

export { playing } from "../demo/demo.ts";
export { expect };

export const POLICY = "default-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";
export const SCRIPT = '<script type="module" src="/tabagent/element.js"></script>';
export const tag = (more = "") => `<tab-agent base-url="/api/llm" model="gpt-5.4-mini" ${more}></tab-agent>`;
export const html = (body, attributes = 'lang="en"') =>
  `<!doctype html><html ${attributes}><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Host</title><main><h1>Host</h1>${body}</main>`;

const TYPES = { js: "text/javascript", mjs: "text/javascript", css: "text/css", wasm: "application/wasm" };

/** A site that serves `files` by path, dist/browser at /tabagent/, and a proxy to the model's server at /api/llm. */
export function hostSite(files, model, policy = POLICY) {
  return listen(async (request, response) => {
    const path = request.url.split("?")[0];
    if (path.startsWith("/api/llm")) {
      const { method, headers } = request;
      const upstream = forward(
        model.url + request.url.replace(/^\/api\/llm(?=\/v1)/, "").replace("/api/llm", "/v1"),
        { method, headers },
        (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      );
      request.pipe(upstream).on("error", () => response.destroy());
      return response.on("close", () => upstream.destroy());
    }
    const built = path.startsWith("/tabagent/") && join(root, "dist/browser", path.slice(10));
    const file = files[path] ?? (await readFile(built).catch(() => undefined));
    if (file === undefined) return response.writeHead(path === "/favicon.ico" ? 204 : 404).end();
    const type = TYPES[path.split(".").at(-1)] ?? "text/html; charset=utf-8";
    response.writeHead(200, { "content-type": type, ...(policy && { "content-security-policy": policy }) }).end(file);
  });
}

export async function axeFindings(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Fails a test on an uncaught error or a violation of the page's policy, unless it has taken them from `problems`. */
export const test = base.extend({
  chat: async ({ page, strict }, use) => {
    const [problems, sites] = [[], []];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => /Content Security Policy|Trusted/.test(line.text()) && problems.push(line.text()));
    const message = page.getByRole("textbox", { name: "Message" });
    const button = (name) => page.getByRole("button", { name, exact: true });
    const chat = {
      problems,
      message,
      button,
      log: page.getByRole("log"),
      /** Opens a page, by default the bare tag, whose model plays `script`. */
      async open(script, { body = SCRIPT + tag(), files, rules, policy } = {}) {
        const server = await strict(script, rules);
        const site = await hostSite({ "/": html(body), ...files }, server, policy);
        sites.push(site);
        await page.goto(site.url);
        return server;
      },
      async say(text) {
        await message.fill(text);
        await message.press("Enter");
      },
      async ask(text, reply) {
        await chat.say(text);
        await expect(page.getByRole("article", { name: "Agent", exact: true }).last()).toContainText(reply);
        await expect(button("Stop")).toBeHidden();
      },
    };
    await use(chat);
    for (const site of sites) await site.close();
    expect(problems).toEqual([]);
  },
});

/** The tag, and a script of the page's own in which it is `chat`. */
export const withScript = (code, attributes) => ({
  body: `${SCRIPT}${tag(attributes)}<script type="module" src="/own.js"></script>`,
  files: { "/own.js": `const chat = (window.chat = document.querySelector("tab-agent"));\n${code}` },
});
