import { listen } from "../support/serve.ts";
import { expect, html, test } from "./site.ts";

const UNASKED = { needsApproval: false };
const COUNTER = '<button onclick="window.clicks = (window.clicks ?? 0) + 1">Count</button><input aria-label="Name">';
const clicks = (page) => page.evaluate(() => window.clicks ?? 0);

/** A form whose posts are collected. */
function formSite(inside, outside = "") {
  const posts = [];
  const post = (_, body) => posts.push(body) && html("<h1>Sent</h1>");
  const form = `<form method="post" action="/post"><input aria-label="Name" name="name">${inside}</form>`;
  return { posts, routes: { "/": COUNTER.split("<input")[0] + form + outside, "/post": post } };
}
async function allowAlways(agent) {
  await agent.click("Count");
  await agent.answer("allow_always");
}

test("every action asks and names its target, until it is allowed for the session", async ({ page, agent }) => {
  await agent.open({ "/": `${COUNTER}<select aria-label="Size"><option>S<option>L</select>` });
  const [ref, name, size] = await agent.refs("Count", "Name", "Size");
  for (const [tool, input, title] of [
    ["page_click", { ref }, 'Click button "Count"'],
    ["page_type", { ref: name, text: "x" }, 'Type into textbox "Name"'],
    ["page_select", { ref: size, values: ["L"] }, 'Choose in combobox "Size"'],
    ["page_press", { ref, key: "Enter" }, 'Press Enter on button "Count"'],
    ["page_hover", { ref }, 'Point at button "Count"'],
    ["page_scroll", { direction: "down" }, "Scroll the page"],
    ["page_goto", { url: "/next" }, `Go to ${page.url()}next`],
  ]) {
    expect((await agent.call(tool, input)).pending).toMatchObject([{ kind: "approval", title }]);
    expect((await agent.answer("deny")).error).toBe("denied");
  }
  expect(await clicks(page)).toBe(0);
  await allowAlways(agent);
  expect((await agent.call("page_type", { ref: name, text: "Ann" })).pending).toEqual([]);
  await page.reload();
  expect((await agent.click("Count")).pending).toEqual([]);
  expect(await clicks(page)).toBe(1);
});

for (const [how, inside, outside, call] of [
  ["a button", "<button><b>Go</b></button>"],
  ["an image", '<input type="image" alt="Go">'],
  ["a button outside it", "", '<script>document.forms[0].id = "f"</script><button form="f">Go</button>'],
  ["Enter in a field", "<button>Go</button>", "", (ref) => ["page_press", { ref, key: "Enter" }]],
  ["a script's requestSubmit", '<button type="button" onclick="this.form.requestSubmit()">Go</button>'],
  ["a script's submit", '<button type="button" onclick="setTimeout(() => this.form.submit(), 20)">Go</button>'],
  [
    "a field that submits as it changes",
    "",
    "<script>document.forms[0].onchange = () => document.forms[0].submit()</script>",
    (ref) => ["page_type", { ref, text: `${Math.random()}` }],
  ],
]) {
  test(`a submit by ${how} asks every time`, async ({ page, agent }) => {
    const { posts, routes } = formSite(inside, outside);
    await agent.open(routes);
    await allowAlways(agent);
    const submit = async () => (call ? agent.call(...call((await agent.refs("Name"))[0])) : agent.click("Go"));
    for (const [decision, count] of [
      ["deny", 0],
      ["allow_always", 1],
      ["deny", 1],
    ]) {
      await page.goto(new URL("/", page.url()).href);
      expect((await submit()).pending).toMatchObject([
        { message: "This submits a form.", options: ["allow_once", "deny"] },
      ]);
      const { text, error } = await agent.answer(decision);
      expect([posts.length, error, text.includes('"Sent"')]).toEqual([
        count,
        decision === "deny" ? "denied" : undefined,
        decision !== "deny",
      ]);
    }
  });
}

test('whatever is under data-agent="confirm" asks every time', async ({ page, agent }) => {
  await agent.open({
    "/": `${COUNTER}<div data-agent="confirm"><p><button onclick="this.append('!')">Erase</button></div>`,
  });
  await allowAlways(agent);
  for (const name of ["Erase", "Erase!"]) {
    expect((await agent.click(name)).pending).toHaveLength(1);
    await agent.answer("allow_always");
  }
  await expect(page.getByRole("button", { name: "Erase!!" })).toBeVisible();
});

for (const [change, script] of [
  ["is renamed", 'document.querySelector("button").textContent = "Delete all"'],
  [
    "is replaced by its twin",
    'document.body.prepend(document.querySelector("button").cloneNode(true)); document.querySelectorAll("button")[1].remove()',
  ],
  [
    "comes to submit a form",
    'document.body.append(Object.assign(document.createElement("form"), { id: "f" })); document.querySelector("button").setAttribute("form", "f")',
  ],
  ["is on a page that was reloaded", "location.reload()"],
]) {
  test(`an approval does not hold if its element ${change}`, async ({ page, agent }) => {
    await agent.open({ "/": COUNTER });
    await agent.click("Count");
    const loaded = script.includes("reload") && page.waitForEvent("load");
    await page.evaluate(script);
    await loaded;
    expect((await agent.answer("allow_once")).error).toBe("failed");
    expect(await clicks(page)).toBe(0);
  });
}

test("an approved key goes only to the element that had the focus", async ({ page, agent }) => {
  await agent.open({ "/": COUNTER });
  await page.getByLabel("Name").focus();
  await agent.call("page_press", { key: "Enter" });
  await page.getByRole("button").focus();
  expect((await agent.answer("allow_once")).text).toContain("Nothing was done");
  expect(await clicks(page)).toBe(0);
});

for (const [how, markup] of [
  ["a link to another origin", (url) => `<a href="${url}">Away</a>`],
  ["a script's visit to another origin", (url) => `<button onclick="location.href = '${url}'">Away</button>`],
  [
    "a button that sends its form to another origin",
    (url) => `<form><button formmethod="post" formaction="${url}">Away</button></form>`,
  ],
  ["a link to a new window", (url) => `<a href="/" target="_blank" ping="${url}">Away</a>`],
  ["a script's new window", (url) => `<button onclick="window.open('${url}')">Away</button>`],
]) {
  test(`${how} asks every time, and is refused where nothing may ask`, async ({ page, agent }) => {
    const hits = [];
    const other = await listen(({ url }, response) => hits.push(url) && response.end());
    const routes = { "/": COUNTER + markup(`${other.url}/there`) };
    await agent.open(routes, UNASKED);
    expect(await agent.click("Away")).toMatchObject({
      error: "failed",
      pending: [],
      text: expect.stringContaining("not followed"),
    });
    await agent.open(routes);
    await allowAlways(agent);
    expect((await agent.click("Away")).pending[0].message).toMatch(/^This (leaves the site|opens a new window)/);
    expect([hits, page.context().pages().length]).toEqual([[], 1]);
    await page.evaluate(() => void session.answer(session.pending[0].id, "allow_once"));
    await expect.poll(() => hits).toContain("/there");
    await other.close();
  });
}

test("page_goto runs no script", async ({ page, agent }) => {
  await agent.open({ "/": COUNTER }, UNASKED);
  expect((await agent.call("page_goto", { url: "javascript:window.clicks=1" })).error).toBe("failed");
  expect(await clicks(page)).toBe(0);
});

test("the person is asked to fill in a password, and the model is not told it", async ({ page, agent }) => {
  const routes = { "/": `${COUNTER}<input type="password" aria-label="Password">` };
  await agent.open(routes);
  await allowAlways(agent);
  const { pending } = await agent.call("page_type", { ref: (await agent.refs("Password"))[0], text: "" });
  expect(pending[0].title).toMatch(/^Please fill in .*"Password"/);
  await page.getByLabel("Password").fill("hunter2-secret");
  expect((await agent.answer("allow_once")).text).toContain("now has a value");
  await expect(page.getByLabel("Password")).toHaveValue("hunter2-secret");
  expect(await page.evaluate(async () => JSON.stringify(await session.store.read("s")))).not.toContain("hunter2");

  await agent.open(routes, UNASKED);
  const [ref] = await agent.refs("Password");
  for (const call of [
    ["page_type", { ref, text: "x" }],
    ["page_press", { ref, key: "x" }],
  ]) {
    expect((await agent.call(...call)).text).toContain("Ask the user to fill it in");
  }
  await expect(page.getByLabel("Password")).toHaveValue("");
});

for (const [kind, agentOptions] of [
  ["pauses", ""],
  ["onAsk", 'onAsk: () => new Promise((resolve) => setTimeout(resolve, 50, "allow_once"))'],
]) {
  test(`one reply's calls act in order, with ${kind}`, async ({ agent }) => {
    const { posts, routes } = formSite('<input aria-label="City" name="city"><button>Go</button>');
    await agent.open(routes, {}, agentOptions);
    const [name, city, go] = await agent.refs("Name", "City", "Go");
    let state = await agent.calls(
      ["page_type", { ref: name, text: "Ann" }],
      ["page_type", { ref: city, text: "Oslo" }],
      ["page_click", { ref: go }],
    );
    const asked = [];
    while (state.pending.length) {
      asked.push(state.pending.map(({ title }) => /"(\w+)"/.exec(title)[1]).join());
      state = await agent.answer("allow_once");
    }
    expect([asked, posts]).toEqual([agentOptions ? [] : ["Name", "City", "Go"], ["name=Ann&city=Oslo"]]);
  });
}

test("a form is not sent if filling it in failed", async ({ agent }) => {
  const { posts, routes } = formSite("<button>Go</button>");
  await agent.open(routes, UNASKED);
  const { results } = await agent.calls(
    ["page_type", { ref: "e999", text: "Ann" }],
    ["page_click", { ref: (await agent.refs("Go"))[0] }],
  );
  expect([results.map(({ error }) => error), posts]).toEqual([["failed", "aborted"], []]);
});

const IN_SHADOW = `<div id="host"></div><script>host.attachShadow({ mode: "open" }).innerHTML =
  '<form method="post" action="/post"><input name="a" value="1"></form>';</script>`;
const PASSING_BUTTON = `{ const button = form.appendChild(Object.assign(document.createElement("button"), { name: "b", value: 2 })); button.click(); button.remove(); }`;
for (const [how, markup, script, body] of [
  ["in a shadow root", IN_SHADOW, "host.shadowRoot.firstChild.requestSubmit()", "a=1"],
  [
    "in a frame",
    `<iframe srcdoc="<form method=post action=/post><input name=a value=1></form>"></iframe>`,
    "frames[0].document.forms[0].submit()",
    "a=1",
  ],
  [
    "by a button that is removed at once",
    IN_SHADOW,
    `const form = host.shadowRoot.firstChild; ${PASSING_BUTTON}`,
    "a=1&b=2",
  ],
  [
    "of a form that is removed at once",
    IN_SHADOW,
    "const form = host.shadowRoot.firstChild; form.submit(); form.remove()",
    "a=1",
  ],
]) {
  test(`a script's submit ${how} waits for approval, and then happens`, async ({ agent }) => {
    const { posts, routes } = formSite(
      "",
      `${markup}<button id="go">Go</button><script>go.onclick = () => { ${script} }</script>`,
    );
    await agent.open(routes);
    await allowAlways(agent);
    expect([(await agent.click("Go")).pending.length, posts]).toEqual([1, []]);
    await agent.answer("allow_once");
    expect(posts).toEqual([body]);
  });
}

test("the approval of one submit does not cover another", async ({ agent }) => {
  const search =
    '<form action="/search" onsubmit="event.preventDefault(); document.forms[0].submit()"><button>Search</button></form>';
  const { posts, routes } = formSite("", search);
  await agent.open(routes);
  await agent.click("Search");
  expect([(await agent.answer("allow_once")).pending.length, posts]).toEqual([1, []]);
});

test("a submit that the browser refuses is an error, which names the field", async ({ agent }) => {
  await agent.open(formSite('<input required aria-label="City"><button>Go</button>').routes, UNASKED);
  expect(await agent.click("Go")).toMatchObject({
    error: "failed",
    text: expect.stringMatching(/refused.*textbox "City": \w/s),
  });
});

test("a secret that the next page repeats is masked there", async ({ page, agent }) => {
  const fields =
    '<input autocomplete="cc-number" aria-label="Card"><input type="password" aria-label="Password"><button>Go</button>';
  const echo = () => html("<p>Card 4242-4242-4242-4242 was refused for order 4242424242424243. Wrong: tr0ub4dor.</p>");
  await agent.open({ ...formSite(fields).routes, "/post": echo }, UNASKED);
  await page.getByLabel("Card").fill("4242 4242 4242 4242");
  await page.getByLabel("Password").fill("tr0ub4dor");
  expect((await agent.click("Go")).text).toContain(
    "Card [secret] was refused for order 4242424242424243. Wrong: [secret].",
  );
});
