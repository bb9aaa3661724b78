import { join } from "node:path";
import { build } from "rolldown";
import { call } from "../support/helpers.ts";
import { root } from "../support/serve.ts";
import { axeFindings, expect, playing, test, withScript } from "./site.ts";

const SALES = {
  type: "bar",
  title: "Sales by region",
  columns: ["Region", "2025", "2026"],
  rows: [
    ["North", 1200.5, 1400],
    ["<b>South</b>", 800, null],
    [null, 0.1 + 0.2, 950],
  ],
};
const POINTS = {
  ...SALES,
  columns: ["Price", "Sold"],
  rows: [
    [1, 9],
    [2.5, 7],
    [10, 2],
  ],
};

const element = withScript(
  'chat.tools = [{ name: "plot", description: "Plots", input: { type: "object" }, run: (details) => ({ content: "Drawn", details }) }];',
);
const react = { body: '<div id="app"></div><script type="module" src="/app.js"></script>' };
test.beforeAll(async () => {
  const { output } = await build({
    input: join(root, "e2e/pages/chat-app.tsx"),
    platform: "browser",
    external: /gpt-tokenizer/,
    transform: { define: { "process.env.NODE_ENV": '"development"' } },
    output: { codeSplitting: false },
    write: false,
  });
  react.files = { "/app.js": output[0].code };
});

const plotting = (...charts) => playing({ calls: charts.map((chart) => call("plot", { chart })) });
const BLUE = { light: [0x2f, 0x6f, 0xd0], dark: [0x72, 0xa7, 0xf5] };

const pixelsOf = (canvas, colour) =>
  canvas.evaluate((node, colour) => {
    const { data } = node.getContext("2d").getImageData(0, 0, node.width, node.height);
    return data.filter((_, at) => at % 4 === 0 && colour.every((value, part) => data[at + part] === value)).length;
  }, colour);

for (const [name, site] of Object.entries({ element, react })) {
  test(`${name}: a chart has a table, follows the theme and fits 320 px`, async ({ page, chat }, { outputDir }) => {
    await page.emulateMedia({ reducedMotion: "reduce" });
    await chat.open(plotting(SALES), site);
    await chat.ask("plot", "ok 1");
    const canvas = page.getByRole("img", { name: SALES.title });
    const table = page.getByRole("table", { name: SALES.title });
    await expect(table.getByRole("row")).toHaveText([
      "Region20252026",
      "North1,200.51,400",
      "<b>South</b>800",
      "0.3950",
    ]);
    await expect.poll(() => pixelsOf(canvas, BLUE.light)).toBeGreaterThan(2000);
    expect(await axeFindings(page)).toEqual([]);

    await page.emulateMedia({ colorScheme: "dark" });
    await expect.poll(() => pixelsOf(canvas, BLUE.dark)).toBeGreaterThan(2000);
    await page.setViewportSize({ width: 320, height: 800 });
    await expect.poll(() => canvas.evaluate(({ width }) => width)).toBeLessThan(300);
    const { x, width } = await page.getByRole("figure").boundingBox();
    expect(x + width).toBeLessThanOrEqual(320);
    await chat.button("Show table").click();
    await expect(table).toBeInViewport({ ratio: 0.1 });
    expect(await axeFindings(page)).toEqual([]);
    await page.screenshot({ path: join(outputDir, "narrow.png") });
  });
}

test("each type is drawn, also after a reload", async ({ page, chat }, { outputDir }) => {
  const charts = [
    { ...SALES, type: "line" },
    { ...POINTS, type: "pie" },
    { ...POINTS, type: "scatter" },
  ];
  await chat.open(plotting(...charts), element);
  await chat.ask("plot", "ok 1");
  await page.reload();
  const canvases = page.getByRole("img", { name: SALES.title });
  await expect(canvases).toHaveCount(3);
  for (const [index, canvas] of (await canvases.all()).entries()) {
    await expect.poll(() => pixelsOf(canvas, BLUE.light)).toBeGreaterThan(20);
    await canvas.screenshot({ path: join(outputDir, `${index}.png`) });
  }
});

test("the library loads on first use, and without it the table is shown", async ({ page, chat }) => {
  let requests = 0;
  await page.route(/\/draw-[^/]*\.js$/, (route) => route.abort().then(() => requests++));
  await chat.open(playing({ text: "Hello" }, { calls: [call("plot", { chart: SALES })] }), element);
  await chat.ask("hi", "Hello");
  expect(requests).toBe(0);
  await chat.ask("plot", "ok 2");
  await expect(page.getByRole("table")).toBeInViewport({ ratio: 0.5 });
  await expect(page.getByRole("img", { name: SALES.title })).toBeHidden();
});

test("details that are not a chart leave only the card", async ({ page, chat }) => {
  const broken = [
    7,
    [],
    { ...SALES, type: "radar" },
    { ...SALES, rows: [["a"]] },
    { ...SALES, rows: [[{}, 1, 2]] },
    { ...SALES, columns: null },
  ];
  await chat.open(plotting(...broken, { ...SALES, title: {} }), element);
  await chat.ask("plot", "ok 1");
  await expect(page.getByRole("figure")).toHaveAccessibleName("2025, 2026");
  await chat.ask("more", "ok 2");
});
