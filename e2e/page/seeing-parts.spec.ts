import { expect, test } from "../support/fixtures.ts";
import { openReader, refIn } from "./reader.ts";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const TABLE = `<table aria-label="Stock">${times(200, (n) => `<tr><td>Item-${n}.<td>Café ${n}<td><button>Buy ${n}</button>`)}</table>`;

test("parts fit, start at the screen, and together lose nothing", async ({ page }) => {
  const fixed = '<div style="position: fixed; bottom: 0"><button>Checkout</button></div><dialog open>Cookies</dialog>';
  const reader = await openReader(page, TABLE + fixed, { maxLength: 6000 });
  await page.getByText("Item-100.").evaluate((cell) => cell.scrollIntoView());
  const parts = await reader.parts();
  expect(parts.length).toBeGreaterThan(3);
  expect(parts[0]).toContain("Item-101.");
  expect(parts[0]).toMatch(/Checkout.*Cookies/s);
  expect(parts[0]).toContain("part: 2");
  expect(Math.max(...parts[0].match(/(?<=ref=e)\d+/g).map(Number))).toBeLessThan(60);
  const numbersIn = (text) => text.match(/(?<=Buy )\d+/g).map(Number);
  for (const part of parts) {
    expect(part.length).toBeLessThanOrEqual(6000);
    expect(part).toMatch(/^- table "Stock"/m);
    expect(numbersIn(part)).toEqual(numbersIn(part).sort((a, b) => a - b));
  }
  expect(numbersIn(parts.join()).sort((a, b) => a - b)).toEqual([...Array(200).keys()]);
  expect(await reader.read({ part: 99 })).toContain(`The last is part ${parts.length}`);
});

test("long text, values, names and lists of options can all be read to their end", async ({ page }) => {
  const words = (letter) => times(400, (n) => `${letter}${n} `);
  const select = `<select aria-label="Many">${times(90, (n) => `<option>o${n}`)}</select>`;
  const html = `<p>${words("p")}</p><textarea>${words("t")}</textarea><button>${words("b")}</button>${select}`;
  const reader = await openReader(page, html, { maxLength: 1000 });
  const parts = await reader.parts();
  expect(Math.max(...parts.map((part) => part.length))).toBeLessThanOrEqual(1000);
  const all = parts.join("\n");
  expect(new Set(all.match(/\b[ptb]\d+\b/g)).size).toBe(1200);
  expect(all).toContain("65 more options");
  expect((await reader.parts({ ref: refIn(all, "Many") })).join()).toContain('"o89"');
});

test("a search gives the whole row or card, whatever the case and accents", async ({ page }) => {
  const cards = times(9, (n) => `<div class="card"><div><h3>Mug ${n}</h3></div><p>$${n}</p><button>Add</button></div>`);
  const reader = await openReader(page, `${TABLE}<div>${cards}</div><p>Read the <a href="/t">terms</a></p>`, {
    maxLength: 3000,
  });
  const row = await reader.read({ search: "CAFE 177" });
  expect(row).toContain("Item-177.");
  expect(row.match(/button.*/g)).toEqual([expect.stringMatching(/"Buy 177" \[ref=e/)]);
  expect(await reader.read({ search: "mug 4" })).toMatch(
    /Fixture\n- heading "Mug 4".*\n- paragraph: \$4\n- button "Add" \[ref=e\d+]$/,
  );
  expect(await reader.read({ search: "the terms" })).toContain('link "terms"');
  expect(await reader.read({ search: "teapot" })).toContain("Nothing matches");
  expect((await reader.parts({ search: "café" })).join().match(/Buy/g)).toHaveLength(200);
});

test("an action tells what changed, or gives the page anew", async ({ page }) => {
  const reader = await openReader(
    page,
    `<button>Idle</button><button onclick="edit()">Edit</button><button onclick="history.pushState(0, '', '?next')">Route</button>
    <button onclick="list.append(...[...list.children].reverse())">Sort</button><button onclick="list.innerHTML = '<li>Empty'">Clear</button>
    <p id="total">Total 1</p><ul id="list" aria-label="Cart">${times(40, (n) => `<li>Thing ${n}`)}</ul>
    <script>function edit() { total.textContent = "Total 2"; list.firstChild.remove(); list.insertAdjacentHTML("beforeend", "<li><button>Undo</button>") }</script>`,
  );
  expect(await reader.click("Idle")).toContain("Nothing changed.");
  expect((await reader.click("Edit")).replace(/=e\d+/g, "")).toContain(
    'Changed:\n- paragraph: Total 2\nAdded:\n- list "Cart" [ref]:\n  - listitem:\n    - button "Undo" [ref]\nRemoved:\n- listitem: Thing 0',
  );
  expect(await reader.click("Route")).toMatch(/Page: .*\?next\n.*\nNothing else changed/);
  expect(await reader.click("Sort")).toMatch(/"Idle".*Thing 39.*Thing 1$/s);
  expect(await reader.click("Clear")).toMatch(/"Idle".*Empty$/s);
});
