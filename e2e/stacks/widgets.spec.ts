// Real widgets, each judged by its own state.
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { actorOn } from "../page/actor.ts";
import { SELECT_WIDGETS, serveWidgets, TEXT_WIDGETS } from "./support/widgets.ts";

const statesOf = (page) => page.evaluate("states()");
const each = (labels, value) => Object.fromEntries(labels.map((label) => [label, value]));

test.describe("nine widgets", () => {
  const wanted = { ...each(TEXT_WIDGETS, "Hello there"), ...each(SELECT_WIDGETS, "Cherry") };
  let site;
  test.beforeAll(async () => {
    site = await serveWidgets();
  });
  test.afterAll(() => site.close());
  test.beforeEach(({ page }) => page.goto(site.url));

  test("all take a text or a choice", async ({ page }) => {
    const act = await actorOn(page);
    for (const label of TEXT_WIDGETS)
      expect.soft(await act("type", `textbox "${label}"`, { text: "Hello there" })).toMatch(/^Typed/);
    for (const label of SELECT_WIDGETS)
      expect.soft(await act("select", `combobox "${label}"`, { values: ["Cherry"] })).toMatch(/^Chose/);
    expect(await statesOf(page)).toEqual(wanted);
  });

  test("the editors take several lines, and can be cleared", async ({ page }) => {
    const act = await actorOn(page);
    const editors = ["Tiptap", "Quill", "CodeMirror", "Lexical"];
    for (const text of ["if (a) {\nb\n}", ""]) {
      for (const label of editors)
        expect.soft(await act("type", `textbox "${label}"`, { text })).toMatch(/^(Typed|Cleared)/);
      expect.soft(await statesOf(page)).toMatchObject(each(editors, text));
    }
  });

  test("the selects open to a click, and name their options after a miss", async ({ page }) => {
    const act = await actorOn(page);
    for (const label of SELECT_WIDGETS) {
      expect
        .soft(await act("select", `combobox "${label}"`, { values: ["Kiwi"] }))
        .toMatch(/^Error.*"Apple", "Banana", "Cherry"/);
      await act("click", `combobox "${label}"`);
      await act("click", '"Banana"');
    }
    expect(await statesOf(page)).toMatchObject(each(SELECT_WIDGETS, "Banana"));
  });

  test("page-agent's controller, on the same page, works fewer", async ({ page }) => {
    const passed = [];
    for (const [label, value] of Object.entries(wanted)) {
      await page.reload();
      await page.evaluate(workWithPeer, { label, value, isSelect: SELECT_WIDGETS.includes(label) });
      if ((await statesOf(page))[label] === value) passed.push(label);
    }
    console.log(`page-agent works ${passed.length} of 9: ${passed.join(", ")}`);
    expect(passed).toContain("React input");
    expect(passed.length).toBeLessThan(9);
  });
});

test("virtual, late and multiple lists, masks, date parts and other editors work too", async ({ page }) => {
  const texts = { Day: "2027-01-31", Count: "42", Slate: "one\ntwo", Phone: "5551234567" };
  const choices = { Virtual: "Row 90", Several: "Banana,Cherry", Late: "Cherry", Choices: "Cherry" };
  const site = await serveWidgets(join(import.meta.dirname, "support/widgets-more.jsx"));
  try {
    await page.goto(site.url);
    const act = await actorOn(page);
    for (const [label, text] of Object.entries(texts))
      expect.soft(await act("type", `"${label}"`, { text })).not.toMatch(/^Error/);
    for (const [label, values] of Object.entries(choices))
      expect.soft(await act("select", `combobox "${label}"`, { values: values.split(",") })).toMatch(/^Chose/);
    expect(await statesOf(page)).toEqual({ ...texts, ...choices });
  } finally {
    await site.close();
  }
});

/** The peer is handed the right index, so that only its acting is measured. */
async function workWithPeer({ label, value, isSelect }) {
  const peer = new PageController({ viewportExpansion: -1 });
  async function indexOf(isWanted) {
    await peer.updateTree();
    return [...peer.selectorMap].findLast(([, { ref }]) => isWanted(ref))?.[0];
  }
  const isWidget = (element) =>
    element.ariaLabel === label || (element.matches("input") && element.getRootNode().host?.label === label);
  const index = await indexOf(isWidget);
  if (index === undefined) throw new Error(`The peer does not list ${label}.`);
  if (isSelect) {
    await peer.clickElement(index);
    await new Promise((resolve) => setTimeout(resolve, 400));
    await peer.clickElement(await indexOf((element) => element.textContent === value));
  } else await peer.inputText(index, value);
  await new Promise((resolve) => setTimeout(resolve, 200));
}
