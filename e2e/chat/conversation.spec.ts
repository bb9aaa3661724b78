import { join } from "node:path";
import { call, gate, never } from "../support/helpers.ts";
import { PNG } from "../support/image.ts";
import { listen, root, serveFolder } from "../support/serve.ts";
import { longSession } from "../support/sessions/long-session.js";
import { at, docx, p, pdf } from "../support/tools/documents.ts";
import { expect, playing, SCRIPT, tag, test, withScript } from "./site.ts";

const IMAGE = { name: "dot.png", mimeType: "image/png", buffer: Buffer.from(PNG, "base64") };
const attach = (page, files) => page.locator("input[type=file]").setInputFiles(files);
const PAY = `chat.tools = [{ name: "pay", description: "Pays", input: { type: "object" }, needsApproval: true,
  run: () => String((localStorage.paid = Number(localStorage.paid ?? 0) + 1)) }];`;

test("an unsent message and its image survive a reload, and are gone once sent", async ({ page, chat }) => {
  const server = await chat.open(playing());
  await chat.message.fill("half a thought");
  await attach(page, IMAGE);
  const shelved = () =>
    page.evaluate(async () => {
      if (!(await indexedDB.databases()).some(({ name }) => name === "tabagent-unsent")) return 0;
      const done = (request) =>
        new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
      return done((await done(indexedDB.open("tabagent-unsent"))).transaction("files").objectStore("files").count());
    });
  await expect.poll(shelved).toBe(1);
  await page.reload();
  await expect(chat.message).toHaveValue("half a thought");
  await expect(chat.button("Remove dot.png")).toBeVisible();
  await chat.button("Send").click();
  await expect(chat.log).toContainText("ok 0");
  expect(server.requests[0].messages[0].content[1].image_url.url).toBe(`data:image/png;base64,${PNG}`);
  await expect.poll(shelved).toBe(0);
  await page.reload();
  await expect(chat.log.getByRole("img")).toHaveJSProperty("width", 1);
  await expect(chat.message).toHaveValue("");
});

test("a run that a reload cut off goes on by itself, and its tool does not run again", async ({ page, chat }) => {
  const script = playing({ calls: [call("pay", { to: "shop" })] }, { text: "Half way", hold: never() });
  const server = await chat.open(script, withScript(PAY));
  await chat.say("go");
  await expect(page.getByRole("group", { name: "Approval" }).getByRole("definition")).toHaveText("shop");
  await page.reload();
  await chat.button("Allow once").click();
  await expect(chat.log).toContainText("Half");
  await page.reload();
  await expect(chat.log).toContainText("ok 2");
  expect(server.requests[2].tools).toHaveLength(1);
  expect(await page.evaluate(() => localStorage.paid)).toBe("1");
});

test("a run that failed waits for a click, after a reload too, and its error can be translated", async ({
  page,
  chat,
}) => {
  const labels = `labels='{"error_bad_request":"Das ging schief.","retry":"Nochmal"}'`;
  const server = await chat.open(playing(), { body: SCRIPT + tag(labels) });
  await page.route("**/chat/completions", (route) => route.fulfill({ status: 400, json: { error: "No" } }), {
    times: 1,
  });
  await chat.say("go");
  await expect(page.getByRole("alert")).toHaveText("Das ging schief.Nochmal");
  await page.reload();
  await expect(chat.button("Resume")).toBeVisible();
  expect(server.requests).toEqual([]);
  await chat.button("Resume").dblclick();
  await expect(chat.log).toContainText("ok 0");
  await expect(page.getByRole("alert")).toBeHidden();
});

test("editing, regenerating and a new chat are remembered, and the list leads back", async ({
  page,
  chat,
  context,
}) => {
  await chat.open(playing());
  await chat.ask("apples", "ok 0");
  await chat.button("Regenerate").click();
  await expect(chat.log).toHaveText(/^apples\s*ok 1$/);
  await chat.button("Edit").click();
  await page.keyboard.press("Escape");
  await expect(chat.button("Edit")).toBeFocused();
  await page.keyboard.press("Enter");
  await page.getByLabel("Edited text").fill("pears");
  await page.keyboard.press("Enter");
  await expect(chat.log).toHaveText(/^pears\s*ok 2$/);
  await page.reload();
  await expect(chat.log).toHaveText(/^pears\s*ok 2$/);
  const other = await context.newPage();
  await other.goto(page.url());
  await expect(other.getByRole("log")).toHaveText(/^pears\s*ok 2$/);

  await chat.button("New chat").click();
  await expect(chat.message).toBeFocused();
  await chat.ask("plums", "ok 3");
  await chat.button("Earlier chats").click();
  const rows = page.getByRole("list", { name: "Earlier chats" }).getByRole("listitem");
  await expect(rows).toHaveText([/^plums/, /^pears/, /^apples/, /^apples/]);
  for (const name of ["Delete plums", "Delete for good"]) await chat.button(name).click();
  await expect(rows).toHaveCount(3);
  await rows.last().getByRole("button").first().click();
  await expect(chat.log).toHaveText(/^apples\s*ok 0$/);
  await expect(other.getByRole("log")).toHaveText(/^pears\s*ok 2$/);
});

test("a reply keeps its elements when it is finished", async ({ page, chat }) => {
  const hold = gate();
  const send = async (response, pieces) => {
    response.write(pieces.slice(0, 4).join(""));
    await hold;
    response.end(pieces.slice(4).join(""));
  };
  await chat.open(playing({ text: "First paragraph.\n\nSecond one is longer.", send }));
  await chat.say("go");
  await expect(chat.log).toContainText("Second");
  const first = await page.getByText("First paragraph.").elementHandle();
  hold.open();
  await expect(chat.button("Regenerate")).toBeVisible();
  expect(await first.evaluate((element) => element.isConnected)).toBe(true);
});

test("an input method's Enter sends nothing", async ({ page, chat }) => {
  const server = await chat.open(playing());
  await chat.message.focus();
  const cdp = await page.context().newCDPSession(page);
  for (const text of ["に", "にほ", "にほん"]) {
    await cdp.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
  }
  await cdp.send("Input.dispatchKeyEvent", { type: "rawKeyDown", key: "Enter", windowsVirtualKeyCode: 229 });
  await cdp.send("Input.insertText", { text: "日本" });
  await expect(chat.message).toHaveValue("日本");
  await page.keyboard.press("Enter");
  await expect(chat.log).toContainText("ok 0");
  expect(server.requests.map(({ messages }) => messages[0].content)).toEqual(["日本"]);
});

test("a large photo is sent small and upright, even if Enter comes at once", async ({ page, chat }) => {
  const server = await chat.open(playing());
  const photo = await page.evaluate(async () => {
    const canvas = new OffscreenCanvas(4000, 3000);
    const pixels = new ImageData(4000, 3000);
    for (let at = 0; at < pixels.data.length; at++) pixels.data[at] = at % 4 === 3 ? 255 : Math.random() * 255;
    canvas.getContext("2d").putImageData(pixels, 0, 0);
    return new Uint8Array(
      await (await canvas.convertToBlob({ type: "image/jpeg", quality: 0.9 })).arrayBuffer(),
    ).toBase64();
  });
  // An Exif segment that says "turn by 90 degrees".
  const exif = Buffer.from("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000", "hex");
  const bytes = Buffer.from(photo, "base64");
  expect(bytes.length).toBeGreaterThan(5_000_000);
  await chat.message.fill("What is this?");
  const buffer = Buffer.concat([bytes.subarray(0, 2), exif, bytes.subarray(2)]);
  await attach(page, { name: "photo.jpg", mimeType: "image/jpeg", buffer });
  await chat.message.press("Enter");
  await expect(chat.log).toContainText("ok 0");
  expect(server.requests[0].messages[0].content[1].image_url.url.length).toBeLessThan(1_500_000);
  await expect
    .poll(() => chat.log.getByRole("img").evaluate(({ width, height }) => [width, height]))
    .toEqual([1176, 1568]);
});

test("each file that cannot be attached is named", async ({ page, chat }) => {
  await chat.open(playing());
  const buffer = Buffer.from("not an image");
  await attach(page, [
    { name: "a.heic", mimeType: "image/heic", buffer },
    IMAGE,
    { name: "b.zip", mimeType: "application/zip", buffer: Buffer.alloc(20_000_001) },
  ]);
  await expect(page.getByText(/a\.heic.*cannot read it.*b\.zip.*over 20 MB/s)).toBeVisible();
  await expect(page.getByRole("list", { name: "Attached files" })).toHaveText("dot.png");
});

test("a file is sent as its text, shown by its name, and kept through an edit", async ({ page, chat }) => {
  const server = await chat.open(playing());
  await attach(page, { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("The code is 4711.") });
  await chat.say("What is the code?");
  await expect(chat.log).toContainText("ok 0");
  await expect(page.getByRole("article", { name: "You" })).toHaveText("notes.txtWhat is the code?");
  await chat.button("Edit").click();
  await page.getByRole("textbox", { name: /^Edit/ }).fill("And backwards?");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("article", { name: "You" })).toHaveText("notes.txtAnd backwards?");
  await expect
    .poll(() => server.requests[1]?.messages[0].content)
    .toMatch(/backwards\?\s+\[File "notes.txt"\]\nThe code is 4711/);
});

for (const from of ["its own origin", "another origin"]) {
  test(`the tag reads a PDF and a Word file, when it comes from ${from}`, async ({ page, chat }) => {
    const cdn = await serveFolder(join(root, "dist/browser"), { "access-control-allow-origin": "*" });
    const server = await chat.open(
      playing(),
      from === "its own origin"
        ? { policy: "default-src 'self'; require-trusted-types-for 'script'; trusted-types tabagent" }
        : { policy: "", body: SCRIPT.replace("/tabagent", cdn.url) + tag() },
    );
    await attach(page, [
      { name: "a.pdf", mimeType: "application/pdf", buffer: Buffer.from(pdf([at(50, 700, "Plums")])) },
      { name: "b.docx", mimeType: "", buffer: Buffer.from(docx(p("Pears"))) },
    ]);
    await chat.say("Which fruit?");
    await expect(chat.log).toContainText("ok 0");
    expect(server.requests[0].messages[0].content).toMatch(/\[Page 1\]\nPlums.*b\.docx.*Pears/s);
    await cdn.close();
  });
}

test("a file that cannot be read is named, and the message stays in the box", async ({ page, chat }) => {
  const server = await chat.open(playing());
  await attach(page, { name: "a.bin", mimeType: "", buffer: Buffer.from([0, 1, 2, 0, 0, 255, 0]) });
  await chat.say("Read this");
  await expect(page.getByRole("alert")).toContainText("a.bin");
  await expect(chat.message).toHaveValue("Read this");
  await expect(page.getByRole("list", { name: "Attached files" })).toHaveText("a.bin");
  expect(server.requests).toEqual([]);
});

test("text from the person, the model and a tool stays text, and a remote image waits for a click", async ({
  page,
  chat,
}) => {
  const hits = [];
  const remote = await listen(({ url }, response) => hits.push(url) && response.end(IMAGE.buffer));
  const markup = `<img src="${remote.url}/html" onerror="throw 1"><b>bold</b>`;
  const tools = `chat.tools = [{ name: "echo", description: "Echoes", input: { type: "object" },
    needsApproval: ({ text }) => ({ title: text, message: text }), run: ({ text }) => text }];`;
  const text = `${markup}\n\n[bad](javascript:alert(1)) ![pixel](${remote.url}/pixel)`;
  await chat.open(playing({ thinking: markup, calls: [call("echo", { text: markup })] }, { text }), withScript(tools));
  await chat.say(markup);
  await expect(chat.button("Allow once")).toBeVisible();
  await expect(page.locator("img, b")).toHaveCount(0);
  await chat.button("Allow once").click();
  await page.getByRole("button", { name: /^echo/ }).click();
  const load = page.getByRole("button", { name: /^Load image from/ });
  await expect(load).toBeVisible();
  await expect(page.locator("img, b, a[href^=javascript]")).toHaveCount(0);
  expect(chat.problems).toEqual([]);

  // This page's policy forbids the image, so the click leads to a link.
  await load.click();
  await expect(page.getByRole("link", { name: /^Open image at/ })).toHaveAttribute("href", `${remote.url}/pixel`);
  expect(chat.problems.splice(0)).toHaveLength(1);
  expect(hits).toEqual([]);
  await remote.close();
});

test("text in the main box answers the question that waits", async ({ chat }) => {
  const tools = 'chat.tools = [{ name: "city", description: "Asks", run: (_, { ask }) => ask("Which city?") }];';
  const server = await chat.open(playing({ calls: [call("city")] }), withScript(tools));
  await chat.say("go");
  await expect(chat.button("Answer")).toBeVisible();
  await chat.ask("Paris", "ok 1");
  expect(server.requests[1].messages.at(-1)).toMatchObject({ role: "tool", content: "Paris" });
});

test("a reload before the store has the message leaves it in the box", async ({ page, chat }) => {
  await chat.open(playing());
  await expect(page.getByText("How can I help?")).toBeVisible();
  await page.evaluate(() => {
    navigator.locks.request = () => new Promise(() => {});
  });
  await chat.say("Do not lose this");
  await expect(chat.message).toHaveValue("");
  await page.reload();
  await expect(chat.message).toHaveValue("Do not lose this");
});

test("showing earlier messages keeps the place", async ({ page, chat }) => {
  const seed = `import { indexedDbStore, createAgent, openai } from "/tabagent/tabagent.js";
    import { importSession } from "/tabagent/sessions.js";
    const agent = createAgent({ engine: openai({ model: "m", baseURL: "/api/llm" }), store: indexedDbStore() });
    chat.session = (await importSession(agent, ${JSON.stringify(longSession(150))})).id;`;
  await chat.open(playing(), withScript(seed));
  const earlier = chat.button("Show earlier messages (50)");
  await expect(page.getByText("Message 149")).toBeInViewport();
  await page.locator(".ta-scroller").evaluate((box) => box.scrollTo(0, 0));
  const read = page.getByRole("article").filter({ hasText: "Message 51" });
  const before = await read.boundingBox();
  await earlier.click();
  await expect(page.getByRole("article")).toHaveCount(150);
  expect(Math.abs((await read.boundingBox()).y - before.y)).toBeLessThan(2);
});

test("with IndexedDB blocked, the tag still answers", async ({ page, chat }) => {
  await page.addInitScript(() => {
    indexedDB.open = () => {
      throw new DOMException("Denied", "SecurityError");
    };
  });
  await chat.open(playing());
  await chat.ask("hi", "ok 0");
});
