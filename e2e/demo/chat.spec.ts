import { call, gate, never } from "../support/helpers.ts";
import { PNG as BASE64_PNG } from "../support/image.ts";
import { listen } from "../support/serve.ts";
import { expect, HOSTED, playing, test } from "./demo.ts";

const PNG = Buffer.from(BASE64_PNG, "base64");

test("Enter sends, but not with Shift or during composition", async ({ demo, strict }) => {
  const server = await strict(playing());
  await demo.connect(server.baseURL);
  await demo.message.fill("にほん");
  await demo.message.dispatchEvent("keydown", { key: "Enter", isComposing: true });
  await demo.message.press("Shift+Enter");
  await expect(demo.message).toHaveValue("にほん\n");
  await demo.message.press("Enter");
  await expect(demo.log).toContainText("ok 0");
  expect(server.requests.map(({ messages }) => messages.at(-1).content)).toEqual(["にほん\n"]);
});

test("a run can be steered, and stopped with its text kept", async ({ page, demo, strict }) => {
  const hold = gate();
  const server = await strict(playing({ text: "One two", hold }, { text: "Partly there", hold: never() }));
  await demo.connect(server.baseURL);
  await demo.say("go");
  await expect(demo.log).toContainText("One");
  await demo.say("shorter");
  await expect(page.getByText("Joins at the next step: shorter")).toBeVisible();
  hold.open();
  await expect(demo.log).toContainText("Partly");
  expect(server.requests[1].messages.at(-1).content).toBe("shorter");
  await demo.button("Stop").click();
  await expect(demo.log).toContainText(/Partly\s*Stopped/);
});

test("an error offers a retry, and a message that was not taken stays in the box", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing())).baseURL, { contextWindow: 8000 });
  const refusal = {
    status: 400,
    json: { error: { message: "Not today" } },
    headers: { "access-control-allow-origin": "*" },
  };
  await page.route("**/chat/completions", (route) => route.fulfill(refusal), { times: 1 });
  await demo.say("go");
  await expect(page.getByRole("alert")).toContainText("Not today");
  await demo.button("Retry").click();
  await expect(demo.log).toContainText("ok 0");
  await expect(demo.button("Stop")).toBeHidden();
  const huge = "word ".repeat(9000);
  await demo.say(huge);
  await expect(page.getByRole("alert")).toContainText("too large");
  await expect(demo.message).toHaveValue(huge);
});

test("Markdown has code and tables, thinking folds away, and a reply can be copied", async ({
  page,
  context,
  demo,
  strict,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const text = "# Title\n\n```js\nlet a = 1;\n```\n\n| A | B |\n|---|---|\n| 1 | 2 |";
  await demo.connect((await strict(playing({ thinking: "Secretly", text }))).baseURL);
  await demo.ask("go", "Title");
  await expect(page.getByRole("cell")).toHaveText(["1", "2"]);
  await expect(page.getByText("Secretly")).toBeHidden();
  await page.getByText("Thinking").click();
  await expect(page.getByText("Secretly")).toBeVisible();
  const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
  await demo.button("Copy code").click();
  expect(await clipboard()).toBe("let a = 1;\n");
  await demo.button("Copy").last().click();
  expect(await clipboard()).toBe(text);
});

test("model and tool text stays text, and a remote image waits for a click", async ({ page, demo, strict }) => {
  const hits = [];
  const remote = await listen(({ url }, response) => hits.push(url) && response.end(PNG));
  const html = `<img src="${remote.url}/html" onerror="throw 1"><b>bold</b>`;
  const text = `${html}\n\n[bad](javascript:alert(1)) [good](${remote.url}/link) ![pixel](${remote.url}/pixel)`;
  await demo.connect((await strict(playing({ calls: [call("read", { file_path: html })] }, { text }))).baseURL);
  await demo.ask(html, "<b>bold</b>");
  await page.getByRole("button", { name: /^read/ }).click();
  await expect(demo.log.locator("img, b")).toHaveCount(0);
  await expect(demo.log.getByRole("link")).toHaveText(["good"]);
  expect(hits).toEqual([]);
  await page.getByRole("button", { name: /Load image from/ }).click();
  await expect.poll(() => hits).toEqual(["/pixel"]);
  await remote.close();
});

test("an attached image is sent, and is there after a reload", async ({ page, demo, strict }) => {
  const server = await strict(playing());
  await demo.connect(server.baseURL);
  const choosing = page.waitForEvent("filechooser");
  await demo.button("Attach files").click();
  await (await choosing).setFiles({ name: "dot.png", mimeType: "image/png", buffer: PNG });
  await demo.ask("What is this?", "ok 0");
  const url = `data:image/png;base64,${PNG.toString("base64")}`;
  expect(server.requests[0].messages.at(-1).content[1].image_url.url).toBe(url);
  await page.reload();
  await expect(demo.log.getByRole("img")).toHaveAttribute("src", url);
});

test("plugins bring slash commands, shortcuts, todos and questions", async ({ page, demo, strict }) => {
  const todos = [
    { content: "Plan", status: "completed" },
    { content: "Pack", status: "in_progress" },
  ];
  const question = { question: "Which days?", options: ["Mon", "Tue"], multiple: true };
  const server = await strict(playing({ calls: [call("todo_write", { todos }), call("ask_user", question)] }));
  await demo.connect(server.baseURL, HOSTED);
  await demo.message.fill("/d");
  await expect(page.getByRole("option")).toHaveText([/debug/, /document/]);
  for (const key of ["ArrowDown", "Enter"]) await demo.message.press(key);
  await expect(demo.message).toHaveValue("/document ");
  await demo.say("/document notes.md");
  await expect(page.getByRole("list", { name: "Todos" }).getByRole("listitem")).toHaveText(["✓Plan", "⚡Pack"]);
  expect(server.requests[0].messages.at(-1).content).toMatch(/^[^/].*notes\.md/s);
  await page.getByLabel("Tue").check();
  await page.getByLabel("Your answer").fill("Fri");
  await demo.button("Answer").click();
  await expect(demo.log).toContainText("ok 1");
  expect(server.requests[1].messages.at(-1).content).toBe('["Tue","Fri"]');
  await page.keyboard.press("Alt+Shift+N");
  await expect(page.getByText("What shall we work on?")).toBeVisible();
});

test("tool cards show input, result and time, with a subagent nested, and the shell runs", async ({
  page,
  demo,
  strict,
}) => {
  const hold = gate();
  const script = playing(
    { calls: [call("delegate", { task: "Find the tram" })] },
    { calls: [call("grep", { pattern: "tram" })] },
    { text: "In notes.md", hold },
    { calls: [call("bash", { command: "wc -l notes.md" })] },
  );
  await demo.connect((await strict(script)).baseURL, HOSTED);
  await demo.say("go");
  await expect(page.getByRole("button", { name: /^delegate Find the tram Running/ })).toBeVisible();
  await expect(page.locator(".ta-nested")).toContainText(/grep.*In/s);
  hold.open();
  await demo.button("Allow once").click();
  await expect(demo.log).toContainText("ok 4");
  await page.reload();
  for (const name of [/^delegate .* \d+(\.\d)? m?s$/, /^grep tram/, /^bash/])
    await page.getByRole("button", { name }).click();
  await expect(page.locator(".ta-nested")).toContainText(/"pattern": "tram".*notes.md:4: - Book the tram tour/s);
  await expect(demo.log).toContainText("4 notes.md");
});

test("scrolling follows the reply until the person scrolls up", async ({ page, demo, strict }) => {
  const hold = gate();
  const long = (label) => Array.from({ length: 60 }, (_, line) => `${label} ${line}`).join("\n\n");
  await demo.connect((await strict(playing({ text: long("first") }, { text: long("second"), hold }))).baseURL);
  await demo.ask("go", "first 59");
  await expect(page.getByText("first 59")).toBeInViewport();
  await demo.say("more");
  await expect(page.getByText("second")).toBeInViewport();
  await page.getByText("first 59").hover();
  await page.mouse.wheel(0, -600);
  await expect(demo.button("Go to the latest")).toBeVisible();
  hold.open();
  await expect(demo.button("Stop")).toBeHidden();
  await expect(page.getByText("second 59")).not.toBeInViewport();
  await demo.button("Go to the latest").click();
  await expect(page.getByText("second 59")).toBeInViewport();
});
