import { expect, test } from "../support/fixtures.ts";
import { openReader, rolesAndNames } from "./reader.ts";

const shadow = (inside, light = "") => `<div><template shadowrootmode="open">${inside}</template>${light}</div>`;

const RICH = `
<style>.next::after { content: " page" } .icon::before { content: "x" / "Close" } svg, img { width: 9px; height: 9px }</style>
<header><nav aria-label="Main"><ul><li><a href="/">Home</a><li><a href="/cart" title="Basket"><svg></svg></a></ul></nav></header>
<main><h1>Shop <small>now</small></h1><div role="heading" aria-level="4">Deals</div>
<article aria-labelledby="story"><header><h2 id="story">Story</h2></header><blockquote>Quote</blockquote></article>
<section aria-label="Offers">On sale</section><section>Plain</section><aside>Aside</aside><search>Find</search><hr>
<form aria-label="Order">
  <label>Wrapped <input></label><label for="a">First</label><label for="a">second</label><input id="a">
  <input placeholder="Placeholder"><input title="Title" placeholder="Other"><input aria-label="Aria" title="Other">
  <span id="b" hidden>Hidden <b>label</b></span><span id="c">shown</span><input aria-labelledby="b c missing">
  <input type="search" aria-label="Query"><input type="number" aria-label="Count"><input type="range" aria-label="Volume">
  <input type="email" aria-label="Mail"><input type="date" aria-label="Day"><input type="password" aria-label="Password">
  <input list="d" aria-label="City"><datalist id="d"><option>Oslo</datalist><textarea aria-label="Notes"></textarea>
  <label><input type="checkbox"> Remind me in <input value="3" aria-label="Days"> days</label>
  <label><input type="checkbox"> Ship by <select aria-label="Way"><option>air<option selected>sea</select></label>
  <fieldset><legend>Size</legend><label><input type="radio">Small</label></fieldset>
  <select multiple aria-label="Colours"><option>Red<option>Blue</select>
  <input type="submit"><input type="reset"><input type="button" value="Check"><input type="image" alt="Go">
  <input type="file"><label>Photo <input type="file"></label><label for="e">Labelled</label><button id="e">Inner</button>
  <progress aria-label="Upload" value="1" max="2"></progress><meter aria-label="Fuel" value="1"></meter><output>3</output>
</form>
<button>Sa<b>ve</b></button><button><div>Two</div><div>blocks</div></button><button>Line<br>break</button>
<button class="next">Next</button><button class="icon"></button><button>Seen<span hidden>not</span><i aria-hidden="true">no</i></button>
<button id="f" aria-labelledby="f g">Delete</button><span id="g">report.pdf</span><button title="Tip"></button>
<button><span aria-label="Starred">*</span> item</button><button role="presentation">Focusable</button>
<div role="bogus button">Fallback</div><div role="switch" aria-checked="true">Dark</div><a>No address</a>
<div role="tablist" aria-label="Views"><div role="tab">One</div></div><div role="tabpanel" aria-label="Panel">Body</div>
<div role="menu" aria-label="File"><div role="menuitem">Open</div><div role="menuitemcheckbox">Wrap</div></div>
<div role="alert">Oops</div><div role="textbox" contenteditable aria-label="Editor"></div><dialog open aria-label="Hello">Hi</dialog>
<img alt="Mug"><img alt=""><svg role="img"><title>Chart</title></svg><figure><figcaption>Caption</figcaption>Art</figure>
<table><caption>Prices</caption><thead><tr><th>Item<th>Cost<tbody><tr><th scope="row">Mug<td>$5</table>
<table role="presentation"><tr><td>Layout</table><dl><dt>Term<dd>Meaning</dl><del>$9</del>
${shadow("<button><slot></slot></button>", "Slotted")}
${shadow("<button><slot>Fallback text</slot></button>")}
${shadow('<button><slot name="b"></slot> <slot name="a"></slot></button>', '<i slot="a">last</i><i slot="b">first</i><i slot="c">never</i>')}
${shadow('<label for="a"><slot></slot></label><input id="a">', "Inner label")}
${shadow('<span id="c">Own scope</span><input aria-labelledby="c">')}
<div role="button">${shadow("From shadow")}</div><h3>${shadow(shadow("<slot></slot>", "<slot></slot>"), "Twice slotted")}</h3>
</main><footer>End</footer>`;

test("roles and names are Playwright's own, in plain HTML, shadow roots and slots", async ({ page }) => {
  const reader = await openReader(page, RICH);
  const theirs = rolesAndNames(await page.locator("body").ariaSnapshot());
  // The icon inside a link is part of the link's name, and gets no line from us.
  theirs.splice(theirs.indexOf("link Basket") + 1, 1);
  expect(rolesAndNames(await reader.read())).toEqual(theirs);
  expect(theirs.length).toBeGreaterThan(90);
});
