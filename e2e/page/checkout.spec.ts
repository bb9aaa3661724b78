// A shop on a server, and the hosted tour's scripted policy, which sees only the snapshots.
import { crash } from "../support/fixtures.ts";
import { expect, html, serveSite, test } from "./site.ts";

/** Allows whatever is asked. `reach` hears of each point: before and after every write to the log. */
const AGENT = `
  import { page } from "/dist/browser/page.js";
  import { createAgent, indexedDbStore } from "/dist/browser/tabagent.js";
  import { scripted } from "/dist/browser/testing.js";
  import { policy, PROMPT } from "/public/shop/tour.js";
  const real = indexedDbStore();
  let session;
  const append = async (id, entries, ...rest) => {
    const [call] = session.messages.findLast(({ role }) => role === "assistant")?.content.filter(({ name }) => name) ?? [];
    const what = entries.map(({ type, key, message }) => message?.role ?? key ?? type).at(-1);
    const point = [location.pathname, call?.name, what].join(" ");
    await reach("before " + point);
    await real.append(id, entries, ...rest);
    await reach("after " + point);
  };
  const agent = createAgent({ engine: scripted(policy), store: { ...real, append }, plugins: [page()], maxSteps: 1000, tokenBudget: Infinity });
  session = await agent.session("s");
  for (let result; result?.status !== "done"; ) {
    const [pending] = session.pending;
    const run = pending ? session.answer(pending.id, "allow_once") : session.messages.length ? session.resume() : session.send(PROMPT);
    result = await run.result;
    if (result.error && result.error.code !== "busy") throw result.error;
    window.ending = result.status === "done" && result.text;
  }`;

async function shop(reach, basket = 0) {
  const orders = [];
  const frame = (heading, body = "") =>
    html(`<a href="/">Kiln and Clay</a> <a href="/orders">Your orders</a> <a href="/checkout">Basket (${basket})</a>
      <form action="/search"><input type="search" name="q" aria-label="Search the shop"><button>Search</button></form>
      <h1>${heading}</h1>${body}`);
  const site = await serveSite({
    "/agent.js": AGENT,
    "/": () => frame("Pottery"),
    "/search": () => frame("Results", '<a href="/mug">Blue mug</a>'),
    "/mug": () =>
      frame(
        "Blue mug",
        '<form method="post" action="/add"><input type="number" name="n" value="1" aria-label="Quantity"><button>Add to basket</button></form>',
      ),
    "/add"(_, body, response) {
      basket += Number(new URLSearchParams(body).get("n"));
      response.writeHead(303, { location: "/mug" }).end();
    },
    "/checkout": () =>
      frame(
        "Checkout",
        `<form method="post" action="/order">
        <select name="to" aria-label="Deliver to"><option>Home<option value="office">Office, 12 Harbour Road</select>
        <input name="note" aria-label="Note for the courier"><button>Place order</button></form>`,
      ),
    // The basket is not emptied, so nothing but the agent keeps an order from being placed twice.
    async "/order"(_, body, response) {
      orders.push(`${basket} to ${new URLSearchParams(body).get("to")}`);
      await reach("the server has the order");
      response.writeHead(303, { location: "/thanks" }).end();
    },
    "/thanks": () => frame("Thank you"),
    "/orders": () => frame("Your orders", orders.map(() => "<p>Blue mug</p>").join("")),
  });
  return { ...site, orders };
}

/** Places the order. At each point that `picks`, the page stands still and is reloaded or crashed. */
async function order(browser, how, picks, start = "/") {
  const context = await browser.newContext();
  const [seen, cuts] = [new Set(), []];
  let page = await context.newPage();
  let address;
  let cutting;
  async function cut(point) {
    if (how === "reload") return (await context.newCDPSession(page)).send("Page.reload");
    // The debugger cannot crash a page whose navigation is under way.
    await (point === "the server has the order" ? page.close() : crash(page));
    page = await context.newPage();
    await page.goto(address);
  }
  const reach = (point) => {
    const isNew = !seen.has(point);
    seen.add(point);
    if (!isNew || !picks(point)) return undefined;
    cuts.push(point);
    address = page.url();
    cutting = Promise.resolve(cutting).then(() => cut(point));
    return new Promise(() => {});
  };
  await context.exposeFunction("reach", reach);
  const site = await shop(reach, start === "/" ? 0 : 2);
  await page.goto(site.url + start, { waitUntil: "commit" });
  const ending = () =>
    Promise.race([
      page.evaluate(() => window.ending).catch(() => {}),
      new Promise((resolve) => setTimeout(resolve, 500)),
    ]);
  await expect.poll(ending, { timeout: 200_000, intervals: [200] }).toBeTruthy();
  expect(await ending()).toContain("on their way");
  await cutting;
  await Promise.all([context.close(), site.close()]);
  return { orders: site.orders, cuts };
}

test.describe.configure({ mode: "parallel", timeout: 300_000 });

for (const how of ["reload", "crash"]) {
  test(`a ${how} at every point of a checkout leaves one order on the server`, async ({ browser }) => {
    const { orders, cuts } = await order(browser, how, () => true, "/checkout");
    console.log(`${cuts.length} points, with a ${how} at each.`);
    expect(cuts.length).toBeGreaterThan(50);
    expect(cuts).toEqual(expect.arrayContaining(["after /checkout page_click checkpoint", "the server has the order"]));
    expect(orders).toEqual(["2 to office"]);
  });

  // The test above never gets here, since it cuts off the post.
  for (const point of [
    "before /thanks page_click start",
    "before /thanks page_click tool",
    "after /thanks page_click tool",
  ]) {
    test(`so does a ${how} ${point}`, async ({ browser }) => {
      expect(await order(browser, how, (one) => one === point, "/checkout")).toEqual({
        orders: ["2 to office"],
        cuts: [point],
      });
    });
  }
}

test("left alone, it searches, fills in and submits once", async ({ browser }) => {
  expect((await order(browser, "reload", () => false)).orders).toEqual(["2 to office"]);
});
