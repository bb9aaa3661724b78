import { gate } from "../support/helpers.ts";
import { driver, expect, html, test } from "./site.ts";

const UNASKED = { needsApproval: false };

test("a link, a post, a redirect, Back and a reload each carry the run on, and happen once", async ({ agent }) => {
  const hits = [];
  const counted = (body) => (request) => hits.push(`${request.method} ${request.url}`) && html(body);
  await agent.open(
    {
      "/": '<h1>First</h1><a href="/form">Next</a>',
      "/form": counted('<h1>Form</h1><form method="post" action="/post"><button>Send</button></form>'),
      "/post": (_request, _body, response) => hits.push("POST") && response.writeHead(303, { location: "/done" }).end(),
      "/done": counted('<h1>Done</h1><button onclick="setTimeout(() => location.assign(`/last`), 30)">Script</button>'),
      "/last": counted("<h1>Last</h1>"),
    },
    UNASKED,
  );
  const arrives = (heading) => ({
    error: undefined,
    text: expect.stringMatching(new RegExp(`^Done: .*"${heading}"`, "s")),
  });
  expect(await agent.click("Next")).toMatchObject(arrives("Form"));
  expect(await agent.click("Send")).toMatchObject(arrives("Done"));
  expect(await agent.click("Script")).toMatchObject(arrives("Last"));
  expect(await agent.call("page_goto", { url: "reload" })).toMatchObject(arrives("Last"));
  expect(hits).toEqual(["GET /form", "POST", "GET /done", "GET /last", "GET /last"]);
  expect(await agent.call("page_goto", { url: "back" })).toMatchObject(arrives("Done"));
  expect(await agent.call("page_goto", { url: "forward" })).toMatchObject(arrives("Last"));
  expect((await agent.call("page_goto", { url: "forward" })).text).toContain("no page of this site");
  expect(await agent.call("page_goto", { url: "/" })).toMatchObject(arrives("First"));
});

test("a ref from an earlier page finds nothing, even on the same page loaded again", async ({ page, agent }) => {
  await agent.open({ "/": '<button onclick="this.remove()">Once</button>' }, UNASKED);
  const [old] = await agent.refs("Once");
  await page.reload();
  expect(await agent.refs("Once")).not.toContain(old);
  expect((await agent.call("page_click", { ref: old })).error).toBe("failed");
  await expect(page.getByRole("button")).toBeVisible();
});

test("a router's navigation, a fragment and a download leave the run on its page", async ({ agent }) => {
  const router = `<script>navigation.addEventListener("navigate", (event) => event.destination.url.endsWith("/route") &&
    event.intercept({ handler: async () => { document.querySelector("h1").textContent = "Routed"; } }))</script>`;
  const links = '<a href="/route">Route</a><a href="#end">Fragment</a><a href="/" download>File</a>';
  await agent.open({ "/": `<h1>Start</h1>${links}${router}` }, UNASKED);
  expect((await agent.click("Route")).text).toMatch(/^Clicked.*Routed/s);
  expect((await agent.click("Fragment")).text).toMatch(/^Clicked.*#end/s);
  expect((await agent.click("File")).text).toContain("A download began.");
});

test("the model is not called while a slow post is on its way", async ({ page, agent }) => {
  const [arrived, answer] = [gate(), gate()];
  const slow = async () => {
    arrived.open();
    await answer;
    return html("<h1>Done</h1>");
  };
  await agent.open({ "/": '<form method="post" action="/slow"><button>Send</button></form>', "/slow": slow }, UNASKED);
  const clicked = agent.click("Send");
  await arrived;
  await page.waitForTimeout(4000); // Longer than a page gets to settle.
  answer.open();
  expect((await clicked).text).toMatch(/^Done: .*"Done"/s);
});

test.describe("with two tabs", () => {
  const SITE = { "/": '<button onclick="this.append(`!`)">Mark</button><a href="/next">Next</a>' };
  const failure = (tab, start) => tab.evaluate(`${start}.result.then(({ error }) => error?.code)`);

  for (const [kind, openOther] of [
    [
      "a new tab",
      async (page) => {
        const other = await page.context().newPage();
        await other.goto(`${page.url()}?idle`);
        return other;
      },
    ],
    [
      "a copy of the tab",
      async (page) => (await Promise.all([page.waitForEvent("popup"), page.evaluate(() => void open("/?idle"))]))[0],
    ],
  ]) {
    test(`${kind} never acts for the run, but may begin its own`, async ({ page, agent }) => {
      await agent.open(SITE);
      await agent.call("page_goto", { url: "/?moved" });
      const other = await openOther(page);
      await other.waitForFunction(() => window.session);
      expect(await failure(other, 'session.answer(session.pending[0].id, "allow_once")')).toBe("other_tab");
      expect(await failure(other, "session.resume({ takeOver: true })")).toBe("other_tab");
      await page.evaluate(() => void session.resume());
      await page.waitForURL("**/?moved");
      await page.waitForFunction(() => window.session?.status === "idle");
      expect(other.url()).toContain("?idle");

      await driver(other).click("Mark");
      await driver(other).answer("allow_once");
      await expect(other.getByRole("button")).toHaveText("Mark!");
      await expect(page.getByRole("button")).toHaveText("Mark");
    });
  }

  test("a run is not taken while its tab is between pages, and is once that tab has closed", async ({
    page,
    agent,
  }) => {
    const script = gate();
    const late = async () => script.then(() => 'import "/agent.js";');
    const site = await agent.open(
      { ...SITE, "/next": () => html("<h1>Next</h1>", "/late.js"), "/late.js": late },
      UNASKED,
    );
    const other = await page.context().newPage();
    await other.goto(`${site.url}?idle`);
    const clicked = agent.click("Next");
    await expect(page.getByRole("heading")).toHaveText("Next");
    await expect.poll(() => failure(other, "session.resume()")).toBe("other_tab");
    script.open();
    expect((await clicked).text).toMatch(/^Done: .*heading "Next"/s);

    await page.evaluate(() => session.send('[{"name":"page_read"}]', { steps: 0 }).result.then(() => {}));
    await page.close();
    await expect.poll(() => failure(other, "session.resume()")).toBeUndefined();
  });
});

test("superseded snapshots leave a full prompt before anything else", async ({ page, agent }) => {
  const rows = Array.from({ length: 60 }, (_, row) => `<p>Row number ${row} has some words in it.</p>`).join("");
  const note = `tokenBudget: 4000, tools: [{ name: "note", description: "A note", run: () => "Keep this. ".repeat(100) }]`;
  await agent.open({ "/": rows + "<button>One</button>".repeat(20) }, UNASKED, note);
  await agent.call("note");
  for (let reads = 0; reads < 12; reads++) await agent.call("page_read");
  const results = await page.evaluate(() =>
    engine.requests
      .at(-1)
      .messages.filter(({ role }) => role === "tool")
      .map(({ content }) => content[0].text),
  );
  expect(results).toHaveLength(13);
  expect(results[0]).toBe("Keep this. ".repeat(100));
  expect(results[1]).toContain("[Truncated");
  expect(results.at(-1)).not.toContain("[Truncated");
});

for (const action of ["/post", "/post#result"]) {
  test(`reloading the answer to a post to ${action} does not post again`, async ({ agent }) => {
    const methods = [];
    const post = ({ method }) => methods.push(method) && html("<h1>Done</h1>");
    await agent.open(
      { "/": `<form method="post" action="${action}"><button>Send</button></form>`, "/post": post },
      UNASKED,
    );
    await agent.click("Send");
    expect((await agent.call("page_goto", { url: "reload" })).text).toContain(action);
    expect(methods).toEqual(["POST", "GET"]);
  });
}

test("if the person goes elsewhere during a slow post, its outcome is unknown", async ({ page, agent }) => {
  const arrived = gate();
  const form =
    '<form method="post" action="/slow"><button>Send</button></form><a href="/help" style="position: fixed; inset: 200px 0 0">Help</a>';
  await agent.open({ "/": form, "/slow": () => new Promise(arrived.open), "/help": "<h1>Help</h1>" }, UNASKED);
  const clicked = agent.click("Send");
  await arrived;
  await page.mouse.click(100, 300);
  expect((await clicked).error).toBe("outcome_unknown");
});
