import { test as base, expect } from "../support/fixtures.ts";

export { expect };

/** What a person does in the built demo, which is served from a sub-path. */
export function driver(page) {
  const button = (name) => page.getByRole("button", { name, exact: true });
  const message = page.getByRole("textbox", { name: "Message" });
  return {
    button,
    message,
    log: page.getByRole("log"),
    chats: page.getByRole("navigation", { name: "Chats" }),
    open: () => page.goto("/dist-demo/"),
    /** Fills in the form for a server, which must be showing the choices. */
    async fill(baseURL, { provider, model = "m", key, contextWindow } = {}) {
      if ((await button(provider ? "API key" : "Local server").getAttribute("aria-expanded")) === "false") {
        await button(provider ? "API key" : "Local server").click();
      }
      if (provider) await page.getByLabel("Provider").selectOption({ label: provider });
      await page.getByLabel("Base URL").fill(baseURL);
      await page.getByRole("textbox", { name: "Model" }).fill(model);
      if (provider) await page.getByRole("textbox", { name: "API key" }).fill(key ?? "sk-secret");
      if (contextWindow) await page.getByLabel("Context window").fill(String(contextWindow));
    },
    /** With `provider`, it is a hosted model, which has every tool on. */
    async connect(baseURL, options) {
      await this.open();
      await this.fill(baseURL, options);
      await button("Connect").click();
      await expect(page.getByText("What shall we work on?")).toBeVisible();
    },
    importChat: (json) =>
      page
        .locator('[type=file][accept^=".json"]')
        .setInputFiles({ name: "chat.json", mimeType: "application/json", buffer: Buffer.from(json) }),
    async say(text) {
      await message.fill(text);
      await message.press("Enter");
    },
    /** Says something, and waits for the run to end with this reply. */
    async ask(text, reply) {
      await this.say(text);
      await expect(page.getByRole("article", { name: "Agent", exact: true }).last()).toContainText(reply);
      await expect(button("Stop")).toBeHidden();
    },
  };
}

export const HOSTED = { provider: "OpenAI (chat completions)", model: "gpt-4o" };

/** Runs in the page. The form asks its default address unbidden, where a real server may be listening. */
function listNoModels() {
  const send = fetch;
  window.fetch = async (url, init) =>
    /\/models(\?|$)/.test(url) ? Response.json({ data: [], models: [] }) : send(url, init);
}

/** Fails a test on an uncaught error or a violation of the page's policy. */
export const test = base.extend({
  /** Whether the form's requests for a list of models leave the page. A test that sets it must serve every address. */
  listsModels: [false, { option: true }],
  // Not a route: with one, the browser's CORS preflights would never reach the strict servers.
  context: async ({ context, listsModels }, use) => {
    if (!listsModels) await context.addInitScript(listNoModels);
    await use(context);
  },
  demo: async ({ page }, use) => {
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => line.text().includes("Content Security Policy") && problems.push(line.text()));
    await use(driver(page));
    expect(problems).toEqual([]);
  },
});

/** A server's script that plays these replies, and then says "ok" with the number of the request. */
export const playing =
  (...replies) =>
  (_, turn) =>
    replies[turn] ?? { text: `ok ${turn}` };
