import { expect, test } from "../support/fixtures.ts";
import { actorOn } from "./actor.ts";

async function open(page, html, headers = {}) {
  const body = `<!doctype html><meta charset="utf-8"><title>Case</title>${html}`;
  await page.route("**/case", (route) => route.fulfill({ contentType: "text/html", body, headers }));
  await page.addInitScript("window.log = []");
  await page.goto("/case");
  return actorOn(page);
}
const logOf = (page) => page.evaluate("log");
const logs = (word) => `onclick="log.push('${word}')"`;

test("a click gives the events that a real mouse gives", async ({ page }) => {
  const act = await open(
    page,
    `<button style="margin: 50px">Plain</button><button onmousedown="event.preventDefault()">Keeps focus</button><script>
    for (const device of ["pointer", "mouse"]) for (const type of ["over", "enter", "move", "down", "up", "out", "leave"]) listen(device + type);
    ["click", "focus", "blur"].forEach(listen);
    function listen(type) { for (const button of document.querySelectorAll("button")) button.addEventListener(type, (e) =>
      log.push([button.textContent, type, e.pointerType, e.button, e.buttons, e.detail, e.bubbles, e.composed].join())); }</script>`,
  );
  for (const name of ["Plain", "Keeps focus"]) await act("click", name);
  const ours = await logOf(page);
  await page.reload();
  for (const name of ["Plain", "Keeps focus"]) await page.getByText(name).click();
  expect(ours).toEqual(await logOf(page));
});

test("a click finds its way to what is hard to hit", async ({ page }) => {
  const act = await open(
    page,
    `<style>html { scroll-behavior: smooth } header { position: sticky; top: 0; height: 200px; background: red; z-index: 1 }</style>
    <header></header><button ${logs("top")}>Top</button>
    <label><input type="checkbox" style="position: absolute; width: 1px; height: 1px; opacity: 0" onchange="log.push('box')">I <a href="/terms">agree to all the terms</a></label>
    <svg role="button" aria-label="Icon" width="20" height="20" ${logs("svg")}><rect width="20" height="20"/></svg>
    <p style="width: 12ch; font-family: monospace">aaaaaaaaa <a href="#" onclick="log.push('wrapped'); return false">bb cc</a> ddddddddd</p>
    <details ontoggle="log.push('details')"><summary>More</summary>x</details>
    <p><template shadowrootmode="open"><button ${logs("shadow")}><slot></slot></button></template>Slotted</p>
    <iframe srcdoc="<button onclick='parent.log.push(1)'>Framed</button>"></iframe>
    <div style="height: 2000px"></div><button ${logs("far")}>Far</button>
    <div class="tabagent" style="position: fixed; inset: 0; z-index: 2"></div>`,
  );
  for (const name of ["checkbox", "Icon", "bb cc", "More", "Slotted", "Framed", "Far", "Top"])
    expect(await act("click", name)).toMatch(/^Clicked/);
  expect(await logOf(page)).toEqual(["box", "svg", "wrapped", "details", "shadow", 1, "far", "top"]);
});

const COVER = `<div role="dialog" aria-label="Cookies" style="position: fixed; inset: 0"></div>`;
for (const [change, error] of [
  ["save.remove()", /^Error/],
  ["save.hidden = true", /hidden/],
  ["set.disabled = true", /is disabled/],
  ["set.ariaDisabled = true", /is disabled/],
  ["set.inert = true", /inert/],
  ["save.style.pointerEvents = 'none'", /out of the pointer's reach/],
  [`set.insertAdjacentHTML("afterend", '${COVER}')`, /covered by dialog "Cookies"/],
  ["save.firstChild.dataset.agent = 'hide'", /off limits/],
]) {
  test(`a click is an error after ${change.slice(0, 40)}`, async ({ page }) => {
    const button = `<button id="save" style="padding: 0; border: 0" ${logs("save")}><div>Save</div></button>`;
    const act = await open(
      page,
      `<fieldset id="set">${button}</fieldset><script>beforeAct = () => { ${change} }</script>`,
    );
    expect(await act("click", "button")).toMatch(error);
    expect(await logOf(page)).toEqual([]);
  });
}

test("a click waits for a button to be enabled, and opens no picker", async ({ page }) => {
  const act = await open(
    page,
    `<button id="save" disabled>Save</button><input type="file" aria-label="Photo"><input type="color" aria-label="Ink">
    <script>beforeAct = () => setTimeout(() => { save.disabled = false }, 300)</script>`,
  );
  expect(await act("click", "Save")).toMatch(/^Clicked/);
  expect(await act("click", "Photo")).toMatch(/Only the user can choose a file/);
  expect(await act("click", "Ink")).toMatch(/Use page_type/);
});

test("typing replaces the value of each kind of input, and submits nothing", async ({ page }) => {
  const values = {
    text: "new",
    email: "a@b.example",
    number: "-1.5",
    date: "2027-01-31",
    time: "14:30",
    "datetime-local": "2027-01-31T14:30",
    month: "2027-01",
    range: "70",
    color: "#ff8800",
  };
  const inputs = Object.keys(values).map((type) => `<input type="${type}" aria-label="A ${type}" value="1">`);
  const act = await open(
    page,
    `<form onchange="log.push(event.target.value)" onsubmit="log.push('sent')">${inputs.join("")}<button>Send</button></form>`,
  );
  for (const [type, text] of Object.entries(values))
    expect(await act("type", `"A ${type}"`, { text })).toMatch(/^Typed/);
  expect(await act("type", "A text", { text: "two\nlines\n" })).toMatch(/^Typed/);
  expect(await act("type", "A email", { text: "" })).toMatch(/^Cleared/);
  expect(await logOf(page)).toEqual([...Object.values(values), "two lines ", ""]);
});

test("typing fills several lines, also in a frame's editor", async ({ page }) => {
  const act = await open(
    page,
    `<textarea aria-label="Area">old</textarea><div contenteditable aria-label="Rich"><p>old</p><p>text</p></div>
    <iframe srcdoc="<body contenteditable aria-label='Framed'>old"></iframe>`,
  );
  for (const name of ["Area", "Rich", "Framed"])
    expect(await act("type", name, { text: "one\ntwo" })).toMatch(/^Typed/);
  await expect(page.locator("textarea")).toHaveValue("one\ntwo");
  await expect(page.locator("[contenteditable] p")).toHaveText(["one", "two"]);
  expect(await page.frameLocator("iframe").locator("body").innerText()).toBe("one\ntwo");
});

test("typing says what became of the text", async ({ page }) => {
  const act = await open(
    page,
    `<input aria-label="Short" maxlength="3"><input aria-label="Stubborn" value="old" oninput="value = 'old'">
    <input aria-label="Phone" oninput="value = value.replace(/(\\d{3})(\\d)/, '$1-$2')"><input aria-label="Fixed" readonly>
    <input aria-label="Keyed" onbeforeinput="return event.data?.length < 2 || !event.data">
    <input aria-label="Slippery" onfocus="other.focus()"><input id="other"><input type="date" aria-label="Day"><button>Save</button>
    <div role="slider" aria-label="Volume" tabindex="0" aria-valuenow="0"
      onkeydown="ariaValueNow = +ariaValueNow + ({ ArrowRight: 5, ArrowLeft: -5 }[event.key] ?? 0)">o</div>`,
  );
  for (const [name, text, said] of [
    ["Short", "abcdef", /^Error: The text did not arrive.*"abc"/],
    ["Stubborn", "new", /^Error: The text did not arrive.*"old"/],
    ["Phone", "555123", /^The page changed the text.*"555-123"/],
    ["Keyed", "abc", /^Typed/],
    ["Fixed", "x", /^Error.*read-only/],
    ["Slippery", "x", /^Error: The page took the focus/],
    ["Day", "31 January", /^Error.*such as 2027-01-31/],
    ["Save", "x", /^Error.*not a text field/],
    ["Volume", "21", /now holds "20"/],
  ])
    expect.soft(await act("type", name, { text })).toMatch(said);
  await expect(page.locator("#other")).toHaveValue("");
});

test("a native select goes by label, then by value, and names what it offers", async ({ page }) => {
  const options = `<option value="Blue">Red<option value="b">Blue<option disabled>Green`;
  const act = await open(
    page,
    `<div onchange="log.push([...event.target.selectedOptions].map((one) => one.label).join())"><select aria-label="One">${options}</select>
    <select aria-label="Many" multiple>${options}</select></div><select aria-label="Stubborn" onchange="selectedIndex = 0">${options}</select>`,
  );
  for (const [name, values, said] of [
    ["One", ["Blue"], /^Chose "Blue"/],
    ["Many", ["red", "b"], /^Chose "Red", "Blue"/],
    ["One", ["Pink"], /^Error.*offers "Red", "Blue", "Green"/],
    ["One", ["Green"], /^Error.*disabled/],
    ["One", ["Red", "Blue"], /^Error.*takes one/],
    ["Stubborn", ["Blue"], /^Error.*undid/],
  ])
    expect.soft(await act("select", name, { values })).toMatch(said);
  expect(await logOf(page)).toEqual(["Blue", "Red,Blue"]);
});

test("a custom select clicks options and nothing else", async ({ page }) => {
  const act = await open(
    page,
    `<button ${logs("deleted")}>Delete</button><p ${logs("decoy")} style="cursor: pointer">Large</p>
    <div id="size" tabindex="0" style="cursor: pointer" onclick="sizes.hidden = false">Pick a size</div>
    <ul id="sizes" hidden onclick="log.push(size.textContent = event.target.textContent); hidden = true"><li>Small<li>Large</ul>
    <fieldset><legend>Post</legend><label><input type="radio" name="p">Slow</label><label><input type="radio" name="p" ${logs("Fast")}>Fast</label></fieldset>
    <div role="listbox" aria-label="Plan"><p role="option">Dead</p><p role="option" data-agent="confirm" ${logs("Paid")}>Paid</p></div>
    <div role="listbox" aria-label="Rows" id="rows" style="height: 100px; overflow: auto"><div style="height: 2000px; position: relative"></div></div>
    <script>(rows.onscroll = () => { const first = Math.floor(rows.scrollTop / 20);
      rows.firstChild.innerHTML = [0, 1, 2, 3, 4].map((n) => '<div role="option" style="position: absolute; top: ' + (first + n) * 20 +
        'px" onclick="log.push(textContent); ariaSelected = true">Row ' + (first + n) + "</div>").join(""); })()</script>`,
  );
  for (const [name, value, said] of [
    ["Delete", "Large", /^Error.*is not a select/],
    ["Pick a size", "Large", /^Chose/],
    ['group "Post"', "Fast", /^Chose/],
    ["Plan", "Dead", /^Error.*does not show it as chosen/],
    ["Plan", "Paid", /^Error.*its own page_click/],
    ["Rows", "Row 60", /^Chose/],
  ])
    expect.soft(await act("select", name, { values: [value] })).toMatch(said);
  expect(await logOf(page)).toEqual(["Large", "Fast", "Row 60"]);
});

test("keys do what real keys do", async ({ page }) => {
  const act = await open(
    page,
    `<form onsubmit="log.push(event.submitter.id); return false"><input id="first" value="abc"><input type="checkbox" id="box">
    <input disabled><select id="list"><option>a<option disabled>b<option>c</select>
    <input type="radio" name="r" id="r1" checked><input type="radio" name="r" id="r2"><input type="range" id="range">
    <input type="number" id="number" value="1"><input id="deaf" onkeydown="return event.key === 'Tab'"><button id="send">Send</button></form>
    <button id="opener" onclick="modal.showModal()">Open</button><dialog id="modal"><button id="inner">In</button></dialog>
    <script>first.focus(); onkeydown = (e) => log.push([e.key, e.code, e.keyCode, e.which].join())</script>`,
  );
  const keys =
    "End Backspace x Home Delete Control+a 7 Enter Tab Space Tab ArrowDown Tab ArrowDown Tab ArrowRight End Tab ArrowUp Tab x Enter Tab Tab Enter Escape Space".split(
      " ",
    );
  const state = `[document.activeElement.id, modal.open, ...[...document.forms[0].elements].map((one) => [one.value, one.checked])].join()`;
  async function trace(press) {
    const states = [];
    for (const key of keys) states.push(await press(key).then(() => page.evaluate(state)));
    return [states, (await logOf(page)).filter((line) => !line.startsWith("Control"))];
  }
  const ours = await trace((key) => act("press", undefined, { key }));
  expect(await act("press", undefined, { key: "Launch" })).toMatch(/^Error: There is no key/);
  await page.reload();
  expect(ours).toEqual(await trace((key) => page.keyboard.press(key)));
});

test("pointing opens a menu that only CSS shows, until the pointer leaves", async ({ page }) => {
  const act = await open(
    page,
    `<style>nav ul { display: none } nav:hover ul { display: block }</style>
    <nav><button>Shop</button><ul><li><button ${logs("mugs")}>Mugs</button></ul></nav><button>Away</button>`,
  );
  expect(await act.whole("hover", "Shop")).toMatch(/cannot trigger CSS :hover.*Mugs/s);
  await act("click", "Mugs");
  await act("click", "Away");
  expect(await logOf(page)).toEqual(["mugs"]);
  await expect(page.getByText("Mugs")).toBeHidden();
});

test("scrolling finds the main scroller or the list, and says where it is", async ({ page }) => {
  const act = await open(
    page,
    `<body style="margin: 0"><main style="height: 100vh; overflow: auto; scroll-behavior: smooth">
    <div id="list" style="height: 100px; overflow: auto"><button>Row</button><div style="height: 130px"></div></div><div style="height: 3000px"></div></main>`,
  );
  expect(await act("scroll", "Row", { direction: "down" })).toBe("Scrolled down. It is now at the end.");
  expect(await page.evaluate("[list.scrollTop > 0, list.parentNode.scrollTop]")).toEqual([true, 0]);
  expect(await act("scroll")).toMatch(/now at \d+%/);
  expect(await act("scroll", undefined, { direction: "bottom" })).toMatch(/the end/);
  expect(await act("scroll")).toBe("Nothing moved. It is at the end.");
  expect(await act("scroll", undefined, { direction: "left" })).toMatch(/nothing to scroll/);
});

test("an action waits for what it began, and not for a ticker or a poll", async ({ page }) => {
  await page.route("**/slow", (route) =>
    setTimeout(() => route.fulfill({ contentType: "text/html", body: "Arrived" }), 400),
  );
  await page.route("**/poll", (route) => setTimeout(() => route.fulfill({ body: "" }).catch(() => {}), 50));
  const act = await open(
    page,
    `<p id="clock"></p><p id="out"></p><input aria-label="Search" oninput="setTimeout(() => fetch('/slow').then(() => show('Found')), 400)">
    <button onclick="const r = new XMLHttpRequest(); r.open('GET', '/slow'); r.onload = () => show('Loaded'); r.send()">Request</button>
    <button onclick="animate({ opacity: 0.5 }, 500).onfinish = () => show('Faded')">Fade</button>
    <button onclick="out.ariaBusy = true; setTimeout(() => { out.ariaBusy = false; show('Ready') }, 1200)">Work</button>
    <button onclick="out.after(Object.assign(document.createElement('iframe'), { src: '/slow' }))">Frame</button>
    <button onclick="out.ariaBusy = true">Hang</button>
    <script>const show = (text) => { out.textContent = text }; const natives = [fetch, setTimeout, XMLHttpRequest.prototype.send];
    setInterval(() => { clock.textContent = Date.now() }, 30); (function poll() { fetch("/poll").then(poll) })()</script>`,
  );
  expect(await act.whole("type", "Search", { text: "mug" })).toContain("Found");
  for (const [name, result] of Object.entries({ Request: "Loaded", Fade: "Faded", Work: "Ready", Frame: "Arrived" })) {
    const said = await act.whole("click", `"${name}"`);
    expect.soft(said).toContain(result);
    expect.soft(said).not.toContain("still busy");
  }
  expect(await act("click", "Hang")).toContain("still busy");
  expect(
    await page.evaluate("[fetch, setTimeout, XMLHttpRequest.prototype.send].every((one, at) => one === natives[at])"),
  ).toBe(true);
});

test("it works under a strict Content Security Policy", async ({ page }) => {
  const policy = { "content-security-policy": "default-src 'self'; require-trusted-types-for 'script'" };
  const act = await open(page, `<div contenteditable aria-label="Rich">old</div><button>Save</button>`, policy);
  await page.evaluate(() => addEventListener("securitypolicyviolation", (event) => log.push(event.violatedDirective)));
  expect(await act("type", "Rich", { text: "one\ntwo" })).toMatch(/^Typed/);
  expect(await act("hover", "Save")).toMatch(/^Pointed/);
  expect(await logOf(page)).toEqual([]);
});

test("typing works in a window that is in the background", async ({ page }) => {
  const act = await open(
    page,
    `<input aria-label="Name" onfocus="log.push('focus')" onblur="log.push('blur')"><div contenteditable aria-label="Rich">old</div>
    <script>// Such a window moves its focus and sends no event for it. A headless browser has none.
    document.hasFocus = () => false;
    for (const type of ["focus", "blur"]) addEventListener(type, (event) => event.isTrusted && event.stopPropagation(), true)</script>`,
  );
  for (const name of ["Name", "Rich"]) expect(await act("type", name, { text: "new" })).toMatch(/^Typed/);
  expect(await logOf(page)).toEqual(["focus", "blur"]);
});
