import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "../support/fixtures.ts";
import { hostSite, html, SCRIPT, tag } from "../support/host-site.ts";

export { playing } from "../demo/demo.ts";
export { expect, html, SCRIPT, tag };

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
