import { call, gate, never } from "../support/helpers.ts";
import { PNG } from "../support/image.ts";
import { expect, playing, test } from "./demo.ts";

const IMAGE = { name: "dot.png", mimeType: "image/png", buffer: Buffer.from(PNG, "base64") };
const attach = (page, files) => page.locator(".ta-composer input[type=file]").setInputFiles(files);
/** Both clicks come before the page can react to the first, as on a slow device. */
const clickTwice = (button) => button.evaluate((element) => [element.click(), element.click()]);

test("an unsent message stays with its chat, and its images outlast a command", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing())).baseURL);
  await demo.ask("first", "ok 0");
  await attach(page, IMAGE);
  await demo.say("/compact");
  await expect(page.getByText("too little to summarise")).toBeVisible();
  await expect(demo.button("Remove dot.png")).toBeVisible();
  await demo.message.fill("half a thought");
  await demo.button("New chat").click();
  await expect(demo.message).toHaveValue("");
  await expect(page.getByText("too little to summarise")).toBeHidden();
  await demo.button("first").click();
  await expect(demo.message).toHaveValue("half a thought");
  await expect(demo.button("Remove dot.png")).toBeVisible();
});

test("a second click starts no second run or fork", async ({ page, demo, strict }) => {
  const server = await strict(playing());
  await demo.connect(server.baseURL);
  await clickTwice(demo.button("What is in my files?"));
  await expect(demo.button("Regenerate")).toBeVisible();
  await expect(demo.button("Stop")).toBeHidden();
  await expect(page.getByRole("alert")).toBeHidden();
  await clickTwice(demo.button("Regenerate"));
  await expect(demo.log).toContainText("ok 1");
  await demo.ask("next", "ok 2");
  await expect(demo.chats.getByRole("listitem")).toHaveCount(2);
  await expect(page.getByRole("article", { name: "You" })).toHaveText(["What is in my files?", "next"]);
});

test("typing during the tour gets an answer, and the tour goes on", async ({ page, demo }) => {
  await demo.open();
  await demo.button("Offline tour").click();
  await expect(demo.button("Stop")).toBeVisible();
  await demo.say("hello?");
  await expect(page.locator(".ta-scroller")).toContainText("hello?");
  await expect(demo.button("Allow once")).toBeVisible();
  await expect(demo.button("Stop")).toBeHidden();
  await demo.say("and now?");
  await expect(demo.log).toContainText(/and now\?.*I can't answer that/s);
  await demo.button("Allow once").click();
  await expect(demo.log).toContainText("now matches the receipts");
});

test("instructions are kept when Escape closes the drawer", async ({ page, demo, strict }) => {
  await page.setViewportSize({ width: 375, height: 720 });
  const server = await strict(playing());
  await demo.connect(server.baseURL);
  await demo.button("Settings").click();
  await page.getByLabel("Instructions").fill("Speak Dutch.");
  await page.keyboard.press("Escape");
  await demo.ask("go", "ok 0");
  expect(server.requests[0].messages[0].content).toBe("Speak Dutch.");
});

test("a file dropped on the chat is attached if it is an image, and is otherwise explained", async ({
  page,
  demo,
  strict,
}) => {
  await demo.connect((await strict(playing())).baseURL);
  const prevented = await page.getByText("What shall we work on?").evaluate((target, png) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.fromBase64(png)], "a.png", { type: "image/png" }));
    dataTransfer.items.add(new File(["b"], "b.csv", { type: "text/csv" }));
    const init = { dataTransfer, bubbles: true, cancelable: true };
    return ["dragover", "drop"].map((type) => !target.dispatchEvent(new DragEvent(type, init)));
  }, PNG);
  expect(prevented).toEqual([true, true]);
  await expect(page.getByRole("list", { name: "Attached files" })).toHaveText("a.png");
  await expect(page.getByText("Add b.csv under Files")).toBeVisible();
});

test("an approval cannot be given for other files than it was shown for", async ({ page, demo, strict }) => {
  await page.addInitScript(() => {
    window.showDirectoryPicker = async () =>
      (await navigator.storage.getDirectory()).getDirectoryHandle("project", { create: true });
  });
  const server = await strict(playing({ calls: [call("write", { file_path: "new.txt", content: "hi" })] }));
  await demo.connect(server.baseURL);
  await demo.say("go");
  await expect(demo.button("Allow once")).toBeVisible();
  for (const name of ["Files", "Open folder"]) await demo.button(name).click();
  await expect(page.getByText("In the folder “project”")).toBeVisible();
  await expect(demo.button("Allow once")).toBeDisabled();
  await page.reload();
  await expect(demo.button("Always allow")).toBeDisabled();
  await expect(page.getByText("asked about other files")).toBeVisible();
  for (const name of ["Files", "Close folder", "Allow once"]) await demo.button(name).click();
  await expect(demo.button("new.txt")).toBeVisible();
});

test("Stop ends a command's run, and a run that began before the settings changed", async ({ page, demo, strict }) => {
  const server = await strict((_, turn) => (turn > 3 ? never() : { text: `ok ${turn}` }));
  await demo.connect(server.baseURL);
  for (const turn of [0, 1, 2, 3]) await demo.ask("word ".repeat(300), `ok ${turn}`);
  await demo.say("go");
  await expect.poll(() => server.requests.length).toBe(5);
  await demo.button("Settings").click();
  await page.getByLabel("Find files").check();
  await demo.button("Stop").click();
  await expect(demo.button("Stop")).toBeHidden();
  await demo.say("/compact");
  await expect.poll(() => server.requests.length).toBe(6);
  await demo.button("Stop").click();
  await expect(demo.button("Stop")).toBeHidden();
});

test("a steer that Stop cut off is not lost", async ({ page, demo, strict }) => {
  await demo.connect((await strict(playing({ text: "One two", hold: never() }))).baseURL);
  await demo.say("go");
  await expect(demo.log).toContainText("One");
  await demo.say("shorter");
  await expect(page.getByText("Joins at the next step")).toBeVisible();
  await demo.button("Stop").click();
  await expect(demo.log).toContainText("shorter");
});

test("every steer stays in view while an approval holds it up", async ({ page, demo, strict }) => {
  const hold = gate();
  const calls = [call("write", { file_path: "new.txt", content: "hi" })];
  await demo.connect((await strict(playing({ text: "One two", calls, hold }))).baseURL);
  await demo.say("go");
  await expect(demo.log).toContainText("One");
  for (const text of ["shorter", "in Dutch"]) {
    await demo.say(text);
    await expect(page.getByText(`Joins at the next step: ${text}`)).toBeVisible();
  }
  hold.open();
  await expect(demo.button("Stop")).toBeHidden();
  await expect(page.getByText("Joins at the next step")).toHaveCount(2);
  await demo.button("Allow once").click();
  await expect(demo.log).toContainText(/shorter.*in Dutch.*ok 1/s);
  await expect(page.getByText("Joins at the next step")).toHaveCount(0);
});

test("the on-device form says so when its code does not load", async ({ page, demo }) => {
  await demo.open();
  await page.route("**/assets/*.js", (route) => route.abort());
  await demo.button("On this device").click();
  await expect(page.getByRole("alert")).toContainText("did not load");
});
