import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { call } from "../support/helpers.ts";
import { docxOf, pdfOf } from "../support/tools/small-documents.ts";
import { expect, HOSTED, test } from "./demo.ts";

const REGIONS = ["East", "North", "South", "West"];
const BY_REGION = 'SELECT region, round(sum(amount), 2) AS total FROM "sales.csv" GROUP BY region ORDER BY region';

/** Over 50 MB, with each region's sum in cents. */
function salesExport() {
  const lines = ["order,date,region,customer,amount"];
  const cents = REGIONS.map(() => 0);
  for (let order = 0; order < 600_000; order++) {
    const region = (order % 10) % 4;
    const amount = 100 + ((order * 7919) % 49_999) + region * 1001;
    cents[region] += amount;
    const customer = `"Customer ${order % 9973}, Wholesale and Retail Trading Company"`;
    lines.push(`${order},2026-0${1 + (order % 9)}-15,${REGIONS[region]},${customer},${(amount / 100).toFixed(2)}`);
  }
  return { csv: lines.join("\n"), cents };
}

/** A model that knows nothing but what the tools tell it. */
function analyst({ messages }, turn) {
  const results = messages.filter(({ role }) => role === "tool").map(({ content }) => content);
  if (turn === 0) {
    const [pdf, docx, csv] = Array.from(messages.at(-1).content.matchAll(/"(.+?)"/g), ([, path]) => path);
    const total = call("sql", { query: `SELECT printf('EUR %.2f', sum(amount)) AS total FROM "${csv}"` });
    return { calls: [call("read", { file_path: pdf }), call("read", { file_path: docx }), total] };
  }
  if (turn === 1) {
    const chart = call("chart", { query: BY_REGION, type: "bar", title: "Sales by region" });
    return { calls: [chart, call("sql", { query: BY_REGION, save_as: "totals.xlsx" })] };
  }
  const [, page, target] = /\[Page (\d+)\][^[]*The target is (\d+ million)/.exec(results[0]) ?? [];
  const [, owner] = /(\w+) owns the target/.exec(results[1]) ?? [];
  const [total] = /EUR [\d.]+\d/.exec(results[2]) ?? [];
  return { text: `The target is ${target} (report.pdf, page ${page}), and ${owner} owns it. Sales were ${total}.` };
}

test("a dropped PDF, Word file and 50 MB export give a cited page, a total, a chart and a spreadsheet", async ({
  page,
  context,
  demo,
  strict,
  site,
}, { outputDir }) => {
  const { csv, cents } = salesExport();
  expect(csv.length).toBeGreaterThan(50e6);
  const files = {
    "report.pdf": pdfOf("Annual report", "The target is 140 million.", "Appendix"),
    "memo.docx": docxOf("Amara owns the target."),
    "sales.csv": csv,
  };
  await mkdir(outputDir, { recursive: true });
  for (const [name, content] of Object.entries(files)) await writeFile(join(outputDir, name), content);
  const server = await strict(analyst);
  const urls = [];
  context.on("request", (request) => urls.push(request.url()));
  await demo.connect(server.baseURL, HOSTED);
  await demo.button("Files").click();

  const cdp = await context.newCDPSession(page);
  const { x, y } = await page.getByText("What shall we work on?").boundingBox();
  const data = { items: [], files: Object.keys(files).map((name) => join(outputDir, name)), dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await cdp.send("Input.dispatchDragEvent", { type, x: x + 5, y: y + 5, data });
  }
  await expect(demo.message).toHaveValue(/"report.pdf" "memo.docx" "sales.csv"/);
  await demo.say(`${await demo.message.inputValue()} Did we meet the target?`);
  await demo.button("Allow once").click();

  const total = (cents.reduce((sum, part) => sum + part) / 100).toFixed(2);
  await expect(demo.log).toContainText(`140 million (report.pdf, page 2), and Amara owns it. Sales were EUR ${total}.`);
  expect(server.requests[0].messages[0].content).toMatch(/cite.*page.*SQL/s);
  await expect(page.getByRole("img", { name: "Sales by region" })).toBeVisible();
  await expect(page.getByRole("table", { name: "Sales by region" }).getByRole("cell")).toHaveText(
    cents.map((part) => (part / 100).toLocaleString("en")),
  );
  const [download] = await Promise.all([page.waitForEvent("download"), demo.button("Download totals.xlsx").click()]);
  const sheet = strFromU8(unzipSync(await readFile(await download.path()))["xl/worksheets/sheet1.xml"]);
  for (const part of cents) expect(sheet).toContain(`<v>${part / 100}</v>`);

  const panel = page.getByRole("region", { name: "Workspace" });
  for (const [name, text] of [
    ["report.pdf", /\[Page 2\]\s+The target/],
    ["memo.docx", "Amara owns"],
    ["totals.xlsx", /Sheet: .*North/s],
    ["sales.csv", /first 100 rows.*Customer 98, Wholesale/s],
  ]) {
    await demo.button("All files").click();
    await panel.getByRole("button", { name }).click();
    await expect(panel).toContainText(text);
    if (name !== "totals.xlsx") continue;
    const north = panel.getByRole("row", { name: "North" }).getByRole("cell");
    await expect(north).toHaveText(["3", "North", String(cents[1] / 100)]);
  }
  await page.screenshot({ path: join(outputDir, "story.png") });

  // The model hears what the tools found, and the files themselves go nowhere.
  expect(JSON.stringify(server.requests).length).toBeLessThan(100_000);
  expect(JSON.stringify(server.requests)).not.toContain("Wholesale");
  const isOwn = (url) => [site, `blob:${site}`, server.url, "data:"].some((start) => url.startsWith(start));
  expect(urls.filter((url) => !isOwn(url))).toEqual([]);
});
