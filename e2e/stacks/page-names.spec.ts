import { attachReader, rolesAndNames } from "../page/reader.ts";
import { expect, test } from "../support/fixtures.ts";
import { serveWidgets } from "./support/widgets.ts";

let site;
test.beforeAll(async () => {
  site = await serveWidgets();
});
test.afterAll(() => site.close());

// Quill's editor has no role, and we call it a textbox. We leave out containers with nothing in them, and the list
// that Ant Design keeps at zero size for screen readers: its visible options are clickable elements.
const CASES = [
  { open: undefined, onlyOurs: ["textbox Quill"], onlyTheirs: ["log"] },
  { open: "Ant Design", onlyOurs: ["textbox Quill"], onlyTheirs: ["listbox", "option Apple", "option Banana", "log"] },
  { open: "Radix", onlyOurs: [], onlyTheirs: ["main", "log"] },
  { open: "React Select", onlyOurs: ["textbox Quill"], onlyTheirs: [] },
];

for (const { open, onlyOurs, onlyTheirs } of CASES)
  test(`roles and names are Playwright's own on nine widgets, with ${open ?? "none"} open`, async ({ page }) => {
    await page.goto(site.url);
    await page.getByRole("textbox", { name: "Shoelace" }).waitFor();
    const reader = await attachReader(page);
    if (open) {
      await page.getByRole("combobox", { name: open }).press("ArrowDown");
      await expect.poll(reader.read).toMatch(/"Cherry".*\[ref=/);
    }
    const ours = rolesAndNames(await reader.read());
    const theirs = rolesAndNames(await page.locator("body").ariaSnapshot());
    expect(ours.filter((one) => !onlyOurs.includes(one))).toEqual(theirs.filter((one) => !onlyTheirs.includes(one)));
  });
