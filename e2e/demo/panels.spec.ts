import { readFile } from "node:fs/promises";
import { call } from "../support/helpers.ts";
import { everythingServer } from "../support/tools/mcp-servers.ts";
import { expect, playing, test } from "./demo.ts";

const toolNames = ({ tools }) => tools.map((tool) => tool.function.name);

test("files can be dropped in, viewed, downloaded and deleted, and none is overwritten", async ({
  page,
  demo,
  strict,
}) => {
  await demo.connect((await strict(playing())).baseURL);
  await demo.button("Files").click();
  const bytes = [...Buffer.from("\ufeffCafé\r\n", "utf16le")];
  const dataTransfer = await page.evaluateHandle((bytes) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], "notes.md"));
    return transfer;
  }, bytes);
  const files = page.getByRole("region", { name: "Workspace" });
  await files.dispatchEvent("drop", { dataTransfer });
  await demo.button("notes (2).md").click();
  await expect(files).toContainText("Café");
  const [download] = await Promise.all([page.waitForEvent("download"), demo.button("Download").click()]);
  expect([...(await readFile(await download.path()))]).toEqual(bytes);
  for (const name of ["Delete", "Delete for good"]) await demo.button(name).click();
  await expect(files.getByRole("listitem")).toHaveText(["trip", "notes.md"]);
});

test("an opened folder is what the agent works on", async ({ page, demo, strict }) => {
  // A test cannot drive the real picker, so a folder of the origin's own stands in for the picked one.
  await page.addInitScript(() => {
    window.showDirectoryPicker = async () =>
      (await navigator.storage.getDirectory()).getDirectoryHandle("project", { create: true });
  });
  await demo.connect(
    (await strict(playing({ calls: [call("write", { file_path: "new.txt", content: "hi" })] }))).baseURL,
  );
  for (const name of ["Files", "Open folder"]) await demo.button(name).click();
  await expect(page.getByText("In the folder “project”")).toBeVisible();
  await demo.say("go");
  await demo.button("Allow once").click();
  const listed = page.getByRole("region", { name: "Workspace" }).getByRole("listitem");
  await expect(listed).toHaveText(["new.txt"]);
  await demo.button("Close folder").click();
  await expect(listed).toHaveText(["trip", "notes.md"]);
});

test("the inspector shows the timeline, the budget, what was evicted and the exact request", async ({
  page,
  demo,
  strict,
}) => {
  const server = await strict(playing({ text: "ok 0" }, { calls: [call("ls")] }));
  await demo.connect(server.baseURL, { contextWindow: 2400 });
  await demo.ask(`oldest ${"word ".repeat(800)}`, "ok 0");
  await demo.ask(`newest ${"word ".repeat(800)}`, "ok 2");
  await demo.button("Inspector").click();
  await expect(page.getByRole("list", { name: "Timeline" }).getByRole("listitem")).toHaveText([
    /^Step 1.*10 in, 5 out/,
    /^ls/,
    /^Step 2/,
  ]);
  await expect(page.getByRole("progressbar")).toHaveAccessibleName(/At most [\d,]+ of 1,800/);
  await expect(page.getByRole("list", { name: "Evicted" })).toContainText("user oldest");
  expect(JSON.parse(await page.locator(".request").textContent())).toEqual(server.requests[2]);
});

test("settings change the instructions, tools, formatting and overflow", async ({ page, demo, strict }) => {
  const server = await strict((_, turn) => ({ text: `**ok ${turn}**` }));
  await demo.connect(server.baseURL, { contextWindow: 2400 });
  await demo.ask(`oldest ${"word ".repeat(800)}`, "ok 0");
  expect(toolNames(server.requests[0])).toEqual(["read", "write", "edit", "ls"]);

  await demo.button("Settings").click();
  await page.getByLabel("Instructions").fill("Speak Dutch.");
  await page.getByLabel("Write a file").uncheck();
  await page.getByLabel("Find files").check();
  for (const option of ["Compact", "Raw"]) await page.getByLabel(option).check();
  await expect(demo.log).toContainText("**ok 0**");
  await page.reload();
  await expect(demo.log).toContainText("**ok 0**");
  await demo.ask(`newest ${"word ".repeat(800)}`, "**ok 2**");
  expect(toolNames(server.requests[2])).toEqual(["read", "edit", "find", "ls"]);
  expect(server.requests[2].messages.map(({ content }) => content)).toEqual([
    "Speak Dutch.",
    expect.stringMatching(/^Summary.*ok 1.*newest/s),
  ]);
});

test("an MCP server's tool asks first, and shows its progress", async ({ page, demo, strict }) => {
  const mcp = await everythingServer();
  const server = await strict((body, turn) => {
    const name = toolNames(body).find((name) => name.includes("long-running"));
    return turn ? { text: "ok" } : { calls: [call(name, { duration: 3, steps: 3 })] };
  });
  await demo.connect(server.baseURL);
  await demo.button("Settings").click();
  await page.getByLabel("MCP server URL").fill(mcp.url);
  await demo.button("Add").click();
  await expect(page.getByText(/\d+ tools, each asks first/)).toBeVisible();
  await demo.say("go");
  await demo.button("Allow once").click();
  await expect(page.getByRole("button", { name: /long-running.*\d of 3/ })).toBeVisible();
  await expect.poll(() => server.requests[1]?.messages.at(-1).content).toContain("completed");
  await demo.button(`Remove ${mcp.url}`).click();
  await expect(page.getByText("each asks first")).toBeHidden();
  await mcp.close();
});
