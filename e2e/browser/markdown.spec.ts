import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "@playwright/test";
import { build } from "esbuild";
import { root, serveFolder } from "../support/serve.ts";

const POLICY = "default-src 'self'; require-trusted-types-for 'script'";
const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Markdown</title>
<link rel="stylesheet" href="markdown.css"><script type="module" src="markdown.js"></script>
<h1>Chat</h1><main class="tabagent"></main>`;
const ALIASES = { React: {}, Preact: { react: "preact/compat", "react-dom": "preact/compat" } };
const sample = await readFile(join(root, "e2e/pages/markdown.md"), "utf8");

for (const [name, alias] of Object.entries(ALIASES)) {
  test.describe(name, () => {
    let folder;
    let site;
    test.beforeAll(async () => {
      folder = await mkdtemp(join(tmpdir(), "markdown-"));
      const entryPoints = ["tsx", "css"].map((type) => join(root, `e2e/pages/markdown.${type}`));
      await build({
        entryPoints,
        alias,
        outdir: folder,
        bundle: true,
        splitting: true,
        format: "esm",
        jsx: "automatic",
      });
      await writeFile(join(folder, "index.html"), PAGE);
      site = await serveFolder(folder, { "content-security-policy": POLICY });
    });
    test.afterAll(async () => {
      await site.close();
      await rm(folder, { recursive: true });
    });
    test.beforeEach(({ page }) => page.goto(site.url));
    test.afterEach(async ({ page }) => expect(await page.evaluate(() => violations)).toEqual([]));

    async function showSample(page) {
      await page.evaluate((text) => show(text), sample);
      await expect(page.locator("math")).toHaveCount(3);
      await expect(page.locator(".ta-token-kwd").first()).toHaveText("export");
    }

    test("draws a reply with no axe finding, in light and dark", async ({ page, context }) => {
      await showSample(page);
      await expect(page.locator(".ta-tex")).toHaveText(["\\(\\nonsense{\\)"]);
      await page.locator("mtable").last().scrollIntoViewIfNeeded();
      await expect(page.locator("mtable").last()).toBeInViewport({ ratio: 0.9 });
      await expect(page.locator("td br")).toHaveCount(1);
      await expect(page.getByRole("link")).toHaveText(["the site", "https://empty.test"]);
      await expect(page.locator("li:dir(rtl)")).toHaveCount(2);
      await context.grantPermissions(["clipboard-read", "clipboard-write"]);
      await page.getByRole("button", { name: "Copy code" }).click();
      expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/^\/\/ Adds up\n.*\n}\n$/s);
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        expect(
          (await new AxeBuilder({ page }).options({ preload: false }).include("main").analyze()).violations,
        ).toEqual([]);
      }
    });

    test("loads the highlighter and the typesetter on use, and does without them", async ({ page }) => {
      const asked = [];
      await page.route(/highlight|typeset/, (route) => {
        asked.push(route.request().url());
        return route.abort();
      });
      await page.reload();
      await page.evaluate(() => show("It is $5.\n```\nplain\n```"));
      await page.waitForLoadState("networkidle");
      expect(asked).toEqual([]);
      await page.evaluate(() => show("$x^2$\n```js\nlet a;\n```"));
      await expect.poll(() => asked.length).toBe(2);
      await expect(page.locator("p, pre")).toHaveText(["$x^2$", "let a;"]);
    });

    test("a newline in a paragraph starts one new line", async ({ page }) => {
      await page.evaluate(() => show("Ada\n1 Main St<br>\nTown  \nLand"));
      await expect.poll(() => page.locator("p").innerText()).toBe("Ada\n1 Main St\nTown\nLand");
    });

    test("TeX cannot link, load or grow without bound", async ({ page }) => {
      const refused = [
        "$\\href{https://a.test}{a}$",
        "$\\includegraphics{a.png}$",
        "$\\def\\a{\\a\\a}\\a$",
        `$\\def\\a#1{#1#1}${"\\a{".repeat(40)}x${"}".repeat(40)}$`,
      ];
      await page.evaluate((text) => show(text), [...refused, "$\\rule{9999em}{9999em}$"].join("\n\n"));
      await expect(page.locator("math")).toHaveCount(1);
      await expect(page.locator(".ta-tex")).toHaveText(refused);
      expect((await page.locator("math").boundingBox()).height).toBeLessThan(500);
    });

    test("a streamed reply keeps its nodes, and ends as one drawn at once", async ({ page }) => {
      await showSample(page);
      const long = [
        sample,
        "Some **bold** words. ".repeat(300),
        `\`\`\`js\n${"/* a\nb */ let c = `d\ne`;\n".repeat(300)}\`\`\``,
        `- top\n${"  - item\n".repeat(80)}`,
        `|a|b|\n|-|-|\n${"|1|2|\n".repeat(80)}`,
      ].join("\n\n");
      const { streamed, whole, selected } = await page.evaluate((text) => {
        const main = document.querySelector("main");
        const markup = () => main.innerHTML.replaceAll(' class=""', "");
        show("An earlier try\n\n- that is **replaced", true, "streamed");
        show(text.slice(0, 40), true, "streamed");
        getSelection().selectAllChildren(main.querySelector("strong"));
        for (let end = 40; end < text.length; end += 1 + (end % 37)) show(text.slice(0, end), true, "streamed");
        show(text, false, "streamed");
        const result = { streamed: markup(), selected: getSelection().toString() };
        show(text, false, "whole");
        return { ...result, whole: markup() };
      }, long);
      expect(selected).toBe("mean");
      expect(streamed).toBe(whole);
      expect((await new AxeBuilder({ page }).options({ preload: false }).include("main").analyze()).violations).toEqual(
        [],
      );
    });
  });
}
