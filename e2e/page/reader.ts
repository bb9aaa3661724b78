// Calls the page's tools one at a time through a real agent, and gives what the model is told.
import { expect } from "../support/fixtures.ts";

/** Starts an agent in the page that is open. */
export async function attachReader(page, options = {}) {
  await page.evaluate(async (options) => {
    const [{ createAgent }, { scripted }, plugin] = await Promise.all(
      ["tabagent", "testing", "page"].map((name) => import(`/dist/browser/${name}.js`)),
    );
    let next;
    let result;
    const script = ({ messages }) => {
      if (messages.at(-1).role !== "tool") return { calls: [next] };
      result = messages.at(-1).content[0].text;
      return "Done.";
    };
    const engine = scripted(script, { contextWindow: 10_000_000 });
    const session = await createAgent({
      engine,
      plugins: [plugin.page({ needsApproval: false, ...options })],
    }).session();
    window.callTool = async (name, input) => {
      next = { name, input };
      await session.chat("Go on.");
      return result;
    };
  }, options);
  const call = (name, input = {}): Promise<string> => page.evaluate(([n, i]) => window.callTool(n, i), [name, input]);
  const read = (query = {}) => call("page_read", query);
  return {
    call,
    read,
    /** The whole page with no header, and with `[ref]` for each ref. */
    outline: async () => (await read()).replace(/^(Page|Title): .*\n/gm, "").replace(/\[ref=e\d+]/g, "[ref]"),
    click: async (name) => call("page_click", { ref: refIn(await read({ search: name }), `"${name}"`) }),
    async parts(query = {}) {
      const parts = [await read(query)];
      const count = Number(/^Part 1 of (\d+)/m.exec(parts[0])?.[1] ?? 1);
      for (let part = 2; part <= count; part++) parts.push(await read({ ...query, part }));
      return parts;
    },
  };
}

/** Serves `body` at /fixture with any query, and starts an agent in it. */
export async function openReader(page, body, options = {}, headers = {}) {
  const html = `<!doctype html><meta charset="utf-8"><title>Fixture</title><body>${body}`;
  await page.route(/\/fixture(\?|$)/, (route) => route.fulfill({ contentType: "text/html", body: html, headers }));
  await page.goto("/fixture");
  return attachReader(page, options);
}

/** The ref on the first line that has `text`. */
export function refIn(outline, text) {
  const line = outline.split("\n").find((one) => one.includes(text) && one.includes("[ref="));
  expect(line, `${text} in\n${outline}`).toBeDefined();
  return /\[ref=(e\d+)]/.exec(line)[1];
}

/** Roles that we leave out, or whose name we leave out because the lines inside say the same. */
const UNCOMPARED = /^(text|generic|paragraph|rowgroup|strong|emphasis|code|iframe)$/;
const UNNAMED = /^(row|caption|listitem)$/;

/** Each element of an outline, ours or Playwright's, as its role and name. */
export function rolesAndNames(outline) {
  return outline.split("\n").flatMap((line) => {
    const unquoted = line.replace(/^( *- )'(.*)'/, (_, start, key) => start + key.replaceAll("''", "'"));
    const [, role, name] = /^ *- (\w+)(?: ("(?:[^"\\]|\\.)*"))?/.exec(unquoted) ?? [];
    if (!role || UNCOMPARED.test(role)) return [];
    return name && !UNNAMED.test(role) ? `${role} ${JSON.parse(name)}` : role;
  });
}
