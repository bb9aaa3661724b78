import { join } from "node:path";
import { axeFindings, expect, html, SCRIPT, tag, test } from "../chat/site.ts";
import { call } from "../support/helpers.ts";

/** A model that reads the page, and clicks each of these in turn. */
const clicking =
  (...names) =>
  ({ messages }) => {
    const results = messages.filter(({ role }) => role === "tool").map(({ content }) => content);
    const name = names[results.length - 1];
    if (!results.length) return { calls: [call("page_read")] };
    if (!name) return { text: `Over. ${results.at(-1).split("\n")[0]}` };
    const [, ref] = [...results.join("\n").matchAll(new RegExp(`"${name}"[^\\n]*\\[ref=(\\w+)`, "g"))].at(-1);
    return { calls: [call("page_click", { ref })] };
  };

const frame = (body) => `${SCRIPT}${body}${tag("page floating open")}<script src="/own.js"></script>`;

test("the tag alone carries a run through page loads, and asks before it submits", async ({ page, chat }) => {
  const files = {
    "/own.js": "",
    "/form": html(frame('<form action="/sent"><button>Go</button></form>')),
    "/sent": html(frame("")),
  };
  const server = await chat.open(clicking("Form", "Go"), { body: frame('<a href="/form">Form</a>'), files });
  await chat.say("a message of mine");
  await chat.button("Always allow").click();
  await expect(page.getByRole("group", { name: "Approval" })).toHaveText(
    'Click button "Go"This submits a form.DenyAllow once',
  );
  await chat.button("Allow once").click();
  await expect(chat.log).toContainText('Over. Done: Click button "Go". A new page loaded.');
  expect(server.requests).toHaveLength(4);
  const seen = server.requests.at(-1).messages.filter(({ role }) => role === "tool");
  expect(JSON.stringify(seen)).not.toMatch(/a message of mine|Allow/);
});

test("an approval can be given above a modal dialog, and leaves a menu open", async ({ page, chat }) => {
  const own = `
    const [open, menu, item, dialog] = ["#open", "#menu", "#item", "dialog"].map((id) => document.querySelector(id));
    open.onclick = () => { menu.hidden = false; item.focus(); };
    item.onblur = () => { menu.hidden = true; };
    for (const type of ["pointerdown", "click"]) document.addEventListener(type, ({ target }) => { menu.hidden ||= target !== open && target !== item; }, true);
    item.onclick = () => dialog.showModal();
    dialog.querySelector("button").onclick = () => dialog.close();`;
  const body = frame(`<button id="open">Menu</button><div id="menu" hidden><button id="item">Item</button></div>
    <dialog aria-label="Sure?"><button>Yes</button></dialog>`);
  await chat.open(clicking("Menu", "Item", "Yes"), { body, files: { "/own.js": own } });
  await chat.say("go");
  for (const name of ["Menu", "Item", "Yes"]) {
    await page
      .getByRole("group", { name: "Approval" })
      .filter({ hasText: name })
      .getByRole("button", { name: "Allow once" })
      .click();
  }
  await expect(chat.log).toContainText('Over. Clicked button "Yes"');
  await expect(page.getByRole("dialog", { name: "Sure?" })).toBeHidden();
});

test("an approval that is given in another tab goes on in the run's own", async ({ page, chat, context }) => {
  const own = 'document.querySelector("button").onclick = ({ target }) => target.append("!");';
  await chat.open(clicking("Mark"), { body: frame("<button>Mark</button>"), files: { "/own.js": own } });
  await chat.say("go");
  await expect(chat.button("Allow once")).toBeVisible();
  const other = await context.newPage();
  await other.goto(page.url());
  await other.getByRole("button", { name: "Allow once" }).click();
  await expect(other.getByRole("log")).toContainText("Over. Clicked");
  await expect(chat.button("Mark!")).toBeVisible();
  await expect(other.getByRole("button", { name: "Mark", exact: true })).toBeVisible();
  await expect(other.getByRole("alert")).toBeHidden();
});

for (const viewport of [
  { width: 1280, height: 800 },
  { width: 375, height: 720 },
]) {
  test(`the hosted shop's scripted tour places one order, at ${viewport.width} px`, async ({ page, chat }, {
    project,
  }) => {
    await page.setViewportSize(viewport);
    const look = async (state) => {
      await page.screenshot({ path: join(project.outputDir, `shop-${viewport.width}-${state}.png`) });
      expect(await axeFindings(page)).toEqual([]);
    };
    const asks = (text) =>
      expect(page.getByRole("group", { name: "Approval" })).toContainText(text, { timeout: 30_000 });
    await page.goto("/dist-demo/shop/");
    await expect(page.getByText("No model is running")).toBeVisible();
    await look("start");
    await chat.button("Order two blue mugs to my office").click();
    await chat.button("Always allow").click();
    await asks('"Search"');
    await chat.button("Allow once").click();
    await asks('"Place order"');
    await look("submit");
    await chat.button("Allow once").click();
    await expect(chat.log).toContainText("on their way");
    await look("end");
    expect(await page.evaluate(() => JSON.parse(localStorage["shop/orders"]))).toEqual([
      "2 × Blue mug to Office, 12 Harbour Road",
    ]);
  });
}
