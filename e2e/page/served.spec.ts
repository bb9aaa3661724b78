// The agent is on a server, its chat is the tag, and the page tools run in the tab.
import { createAgent, tool } from "tabagent";
import { page as pagePlugin } from "tabagent/page";
import { inTab, serve } from "tabagent/server";
import { scripted } from "tabagent/testing";
import { expect, test } from "../support/fixtures.ts";
import { call, gate } from "../support/helpers.ts";
import { listen } from "../support/serve.ts";
import { answerWith } from "../support/served.ts";
import { answerFrom, html } from "./site.ts";

const OWN = `import "/dist/browser/element.js";
  import { remoteAgent } from "/dist/browser/remote.js";
  document.querySelector("tab-agent").agent = remoteAgent({ url: "/api/agent" });`;
const frame = (body, attributes = "") => html(`${body}<tab-agent ${attributes}></tab-agent>`, "/own.js");

async function site(agent, routes) {
  const handler = serve(agent, { authorize: () => "ann" });
  const pages = answerFrom({ "/own.js": OWN, ...routes });
  return listen((request, response) =>
    request.url.startsWith("/api/") ? answerWith(handler, request, response) : pages(request, response),
  );
}
const button = (page, name) => page.getByRole("button", { name, exact: true });
async function say(page, text) {
  await page.getByRole("textbox", { name: "Message" }).fill(text);
  await page.keyboard.press("Enter");
}

test("a run outlives its tab, is approved from another browser, and is regenerated and stopped there", async ({
  page,
  browser,
}) => {
  const closed = gate();
  let payments = 0;
  const pay = tool({ name: "pay", description: "Pays", needsApproval: true, run: () => ++payments });
  const replies = [closed.then(() => ({ calls: [call("pay")] })), "Paid.", "word ".repeat(5000)];
  const engine = scripted(() => replies.shift(), { delayMs: 10 });
  const { url, close } = await site(createAgent({ engine, tools: [pay] }), { "/": frame("") });
  await page.goto(url);
  await say(page, "Pay the bill");
  await expect.poll(() => engine.requests.length).toBe(1);
  await page.close();
  closed.open();

  const phone = await browser.newPage();
  await phone.goto(url);
  await button(phone, "Allow once").click();
  await expect(phone.getByRole("log")).toContainText("Paid.");
  await button(phone, "Regenerate").click();
  await expect(phone.getByRole("log")).toContainText(/^Pay the billword word/);
  await phone.reload();
  await expect(phone.getByRole("log")).toContainText(/^Pay the billword word/);
  await button(phone, "Stop").click();
  await expect(phone.getByRole("log")).toContainText("Stopped.");
  await button(phone, "Earlier chats").click();
  await expect(phone.getByRole("listitem")).toHaveCount(2);
  expect(payments).toBe(1);
  await Promise.all([phone.close(), close()]);
});

test("a server's agent operates the page across page loads, in its own tab, and submits once", async ({
  page,
  context,
}) => {
  const policy = ({ messages }) => {
    const seen = messages.at(-1).role === "tool" ? messages.at(-1).content[0].text : "";
    const ref = (name) => new RegExp(`"${name}"[^\\n]*\\[ref=(\\w+)`).exec(seen)?.[1];
    if (seen.includes('heading "Sent"')) return "It is sent.";
    if (ref("Send it"))
      return {
        calls: [call("page_type", { ref: ref("Name"), text: "Ann" }), call("page_click", { ref: ref("Send it") })],
      };
    return { calls: [ref("Form") ? call("page_click", { ref: ref("Form") }) : call("page_read")] };
  };
  const posts = [];
  const engine = scripted(policy);
  const { url, close } = await site(createAgent({ engine, plugins: [inTab(pagePlugin())] }), {
    "/": frame('<a href="/form">Form</a>', "page"),
    "/form": frame(
      '<form method="post" action="/post"><input name="n" aria-label="Name"><button>Send it</button></form>',
      "page",
    ),
    "/post": (_, body) => posts.push(body) && frame("<h1>Sent</h1>", "page"),
  });
  const other = await context.newPage();
  for (const tab of [other, page]) await tab.goto(url);
  await say(page, "Send my name");
  await button(page, "Always allow").click();
  await expect(page.getByRole("group", { name: "Approval" })).toContainText("This submits a form.");
  await page.waitForTimeout(4000); // Long enough for another tab to lose patience.
  await button(page, "Allow once").click();
  for (const tab of [page, other]) await expect(tab.getByRole("log")).toContainText("It is sent.");
  expect([posts, other.url(), engine.requests.length]).toEqual([["n=Ann"], `${url}/`, 4]);
  expect(engine.requests[0].instructions).toContain("page_read");
  await close();
});
