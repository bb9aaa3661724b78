import { LLMock } from "@copilotkit/aimock";
import { expect, test } from "./support/fixtures.ts";
import { call, never } from "./support/helpers.ts";

async function connect(page, baseURL) {
  await page.goto("/dist-demo/");
  await page.getByLabel("Base URL").fill(baseURL);
  await page.getByLabel("Model").fill("m");
  await page.getByRole("button", { name: "Connect" }).click();
}

async function say(page, text) {
  await expect(page.getByRole("button", { name: "Send" })).toBeEnabled();
  await page.getByRole("textbox", { name: "Message" }).fill(text);
  await page.keyboard.press("Enter");
}

test("against aimock: a tool call, streaming on and off, and a reload", async ({ page }) => {
  const mock = new LLMock({ port: 0 });
  mock.on(
    { userMessage: "time", hasToolResult: false },
    { toolCalls: [{ name: "get_time", arguments: '{"timeZone":"UTC"}' }] },
  );
  mock.onMessage("time", { content: "It is late." });
  mock.onMessage("thanks", { content: "Any time." });
  await mock.start();
  await connect(page, `${mock.url}/v1`);
  await say(page, "What time is it?");
  await expect(page.getByRole("log")).toContainText(/get_time → \d\d.*It is late/s);
  await page.getByRole("switch", { name: "Streaming" }).uncheck();
  await say(page, "thanks");
  await expect(page.getByRole("log")).toContainText("Any time.");
  expect(mock.getRequests().map(({ body }) => body.stream)).toEqual([true, true, false]);
  await page.reload();
  await expect(page.getByRole("log")).toContainText(/What time is it.*It is late.*thanks.*Any time/s);
  await mock.stop();
});

test("against the strict server: text streams in, and a reload offers to resume", async ({ page, strict }) => {
  const replies = [
    { calls: [call("get_time", { timeZone: "UTC" })] },
    { text: "Partly there", hold: never() },
    { text: "Whole." },
  ];
  await connect(page, (await strict((_, turn) => replies[turn])).baseURL);
  await say(page, "go");
  await expect(page.getByRole("log")).toContainText("Partly");
  await page.reload();
  await page.getByRole("button", { name: "Resume" }).click();
  await expect(page.getByRole("log")).toContainText("Whole.");
});

test("the offline tour says that it is scripted, and its approval survives a reload", async ({ page }) => {
  await page.goto("/dist-demo/");
  await page.getByRole("button", { name: "Offline tour" }).click();
  await page.getByRole("button", { name: "Send" }).click();
  await expect(page.getByText("Run save_note?")).toBeVisible();
  await page.reload();
  await page.getByRole("button", { name: "Allow once" }).click();
  await expect(page.getByRole("log")).toContainText(
    "The note is saved. My words are scripted; the loop and tools are real.",
  );
});
