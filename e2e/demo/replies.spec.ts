import { call } from "../support/helpers.ts";
import { RESEARCHED } from "../support/sessions/researched.ts";
import { expect, HOSTED, playing, test } from "./demo.ts";

test("a researched answer shows its searches, sources, images and cost", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing())).baseURL);
  await demo.importChat(RESEARCHED);
  const replies = page.getByRole("article", { name: "Agent" });
  const [search, answer] = [replies.first(), replies.last()];

  await expect(search).toHaveText(/^web_search.*By the provider\s*web_fetch\s*By the provider\s*The provider paused/);
  await expect(search.getByRole("button")).toHaveCount(1);
  await search.getByRole("button").click();
  await expect(search.locator("pre")).toContainText("Lisbon <i>trams</i>");
  await expect(page.getByRole("article", { name: "You" })).toHaveCount(1);
  await expect(demo.log).toContainText("The model was asked again: Your reply was empty.");

  await expect(answer.locator(".ta-prose li")).toHaveText(["Take the tram uphill", "Walk down"]);
  await expect(answer.locator("strong")).toHaveText("the tram");
  const sources = answer.getByRole("list", { name: "Sources" });
  await expect(sources.getByRole("listitem")).toHaveText([
    "Tram <b>28</b> example.com",
    "A script",
    "guide.pdf",
    /long$/,
  ]);
  await expect(sources.getByRole("link")).toHaveText(["Tram <b>28</b>", /long$/]);
  await expect(answer.getByRole("img")).toHaveAccessibleName('A "map"');
  await expect(demo.button("Load image from example.com")).toBeVisible();

  await demo.button("Inspector").click();
  await expect(page.getByRole("list", { name: "Timeline" })).toContainText("1,100 to the cache · $0.0042 · paused");
  await expect(page.getByText("(0 cached, 1,100 written to the cache), 90 out, for $0.014.")).toBeVisible();
});

test("a warning shows in the chat and the inspector, until the next run", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing({ text: "Cut", finish: "length" }, { finish: "safety" }))).baseURL);
  await demo.button("Inspector").click();
  const warnings = page.getByRole("list", { name: "Warnings" });
  // The reply says this itself, so only the inspector lists it.
  await demo.ask("one", "Cut off");
  await expect(warnings).toHaveText([/limit/]);
  await demo.ask("two", "Blocked");
  await demo.ask("three", "ok 2");
  await expect(warnings).toHaveText([/left out of the prompt/, /left out of the prompt/]);
  await expect(page.getByRole("alert")).toBeHidden();
  await demo.ask("four", "ok 3");
  await expect(warnings).toHaveCount(0);
});

test("the correction after an empty reply is not shown as the person's", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing({ text: "" }))).baseURL);
  await demo.ask("hi", "ok 1");
  await expect(demo.log).toContainText(/gave an empty reply.*was asked again/s);
  await expect(page.getByRole("article", { name: "You" })).toHaveText(["hi"]);
});

test("a call that waits for approval shows its repaired arguments", async ({ page, demo, strict }) => {
  const edit = call("edit", { file_path: "notes.md", old_text: "a", new_text: "b", replace_all: "true" });
  await demo.connect((await strict(playing({ calls: [edit] }))).baseURL, HOSTED);
  await demo.say("go");
  await expect(demo.button("Allow once")).toBeVisible();
  await page.getByRole("button", { name: /^edit notes/ }).click();
  await expect(demo.log).toContainText('"replace_all": true');
});
