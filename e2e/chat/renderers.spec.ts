import { join } from "node:path";
import { build } from "rolldown";
import { call, gate, never } from "../support/helpers.ts";
import { chunk, sse } from "../support/providers/openai-chat.ts";
import { root } from "../support/serve.ts";
import { expect, playing, test, withScript } from "./site.ts";

const STYLES = "button { text-transform: uppercase } p { margin: 99px }";

const react = {
  body: '<link rel="stylesheet" href="/app.css"><div id="app"></div><script type="module" src="/app.js"></script>',
};
test.beforeAll(async () => {
  const { output } = await build({
    input: join(root, "e2e/pages/chat-app.tsx"),
    platform: "browser",
    external: /gpt-tokenizer/,
    transform: { define: { "process.env.NODE_ENV": '"development"' } },
    output: { codeSplitting: false },
    write: false,
  });
  react.files = { "/app.js": output[0].code, "/app.css": STYLES };
});

/** The same tool and view as in chat-app.tsx. */
const dom = withScript(`
  chat.tools = [{
    name: "pick_date", description: "Asks for a date",
    input: { type: "object", properties: { reason: { type: "string" } }, required: ["reason"] },
    async run(_, { ask }) { const date = await ask("When?"); return { content: date, details: { date } }; },
  }];
  chat.renderers = [{ name: "pick_date", render({ status, input, question, result, answer }, box) {
    if (input.reason === "break") throw new Error("The view broke");
    if (!box.firstChild) box.append(...["output", "input", "button"].map((name) => document.createElement(name)));
    const [output, field, button] = box.children;
    output.textContent = [status, input.reason, result?.details?.date].join("|");
    field.ariaLabel = "Date";
    Object.assign(button, { textContent: "Pick", disabled: !question, onclick: () => answer(field.value) });
  } }];`);
dom.body += '<link rel="stylesheet" href="/app.css">';
dom.files["/app.css"] = STYLES;

/** A call whose arguments stop half way, until `hold` opens. */
const halting = (hold) => ({
  async send(response) {
    const part = (text) => ({ index: 0, id: "c", function: { name: "pick_date", arguments: text } });
    response.write(sse(chunk({ tool_calls: [part('{"reason":"the den')] })));
    await hold;
    const rest = { index: 0, function: { arguments: 'tist"}' } };
    response.end([chunk({ tool_calls: [rest] }), chunk({}, "tool_calls"), "[DONE]"].map(sse).join(""));
  },
});

for (const [kind, site] of Object.entries({ React: react, DOM: dom })) {
  test(`a ${kind} renderer gets the arguments as they stream, answers, and gets the result`, async ({ page, chat }) => {
    const hold = gate();
    const server = await chat.open(playing(halting(hold)), site);
    const view = page.locator("output");
    await chat.say("go");
    await expect(view).toHaveText("preparing|the den|");
    await page.getByLabel("Date").fill("2027-01-05");
    hold.open();
    await expect(view).toHaveText("waiting|the dentist|");
    await expect(page.getByLabel("Date")).toHaveValue("2027-01-05");
    await expect(page.getByRole("group", { name: "Question" })).toBeHidden();
    await expect(chat.button("Pick")).toHaveCSS("text-transform", "uppercase");
    await chat.button("Pick").evaluate((button) => [button.click(), button.click()]);
    await expect(view).toHaveText("done|the dentist|2027-01-05");
    await expect(chat.log).toContainText("ok 1");
    await expect(page.getByRole("alert")).toBeHidden();
    expect(server.requests[1].messages.at(-1).content).toBe("2027-01-05");
    await page.reload();
    await expect(view).toHaveText("done|the dentist|2027-01-05");
    await chat.button("New chat").click();
    await expect(view).toHaveCount(0);
  });

  test(`if a ${kind} renderer throws, or the call is invalid, the chat's own card is shown`, async ({ page, chat }) => {
    await chat.open(playing({ calls: [call("pick_date")] }, { calls: [call("pick_date", { reason: "break" })] }), site);
    await chat.say("go");
    await expect(chat.log).toContainText("Invalid call");
    await page.getByLabel("Your answer").fill("Monday");
    await chat.button("Answer").click();
    await expect(chat.log).toContainText("ok 2");
    await expect(page.locator("output")).toHaveCount(0);
  });
}

test("under StrictMode a reload resumes once, and the page's rules for elements stay out", async ({ page, chat }) => {
  const complaints = [];
  page.on("console", (line) => /error|warning/.test(line.type()) && complaints.push(line.text()));
  const server = await chat.open(playing({ text: "Half way", hold: never() }), react);
  await chat.message.fill("go");
  await chat.button("Send").click(); // The app has put the chat inside a form.
  await expect(chat.log).toContainText("Half");
  await page.reload();
  await expect(page.getByText("ok 1")).toHaveCSS("margin-left", "0px");
  await expect(chat.button("Regenerate")).toHaveCSS("text-transform", "none");
  await expect(page.getByRole("alert")).toBeHidden();
  expect(server.requests).toHaveLength(2);
  expect(complaints).toEqual([]);
});

test("a call says that it waits for its component", async ({ page, chat }) => {
  await chat.open(playing({ calls: [call("empty_cart")] }), react);
  await chat.say("go");
  await expect(chat.button("Allow once")).toBeVisible();
  await page.goto(`${page.url()}?no-cart`);
  await chat.button("Allow once").click();
  await expect(chat.log).toContainText("Waiting for its part of the page");
  await chat.button("Show cart").click();
  await expect(chat.log).toContainText("ok 1");
});
