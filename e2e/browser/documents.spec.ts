// Documents in an app that Vite serves or builds, with and without the optional packages.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "../support/fixtures.ts";
import { at, PLUMS, pdf, SCAN, samples } from "../support/tools/documents.ts";
import { install, serve } from "../support/vite-app.ts";

const headers = { "content-security-policy": "default-src 'self'" };
const READERS = ["unpdf", "fflate", "numfmt"];

/** Runs `check` with a function that calls a tool in the app. */
async function inApp(page, mode, readers, check) {
  const folder = install("documents-app.js", readers);
  const site = await serve(folder, mode, mode === "production" ? headers : undefined);
  try {
    await page.goto(site.url);
    await page.waitForFunction(() => window.useTool);
    await check((files, name, input) => {
      const pairs = Object.entries(files).map(([path, bytes]) => [path, [...bytes]]);
      return page.evaluate((call) => useTool(...call), [pairs, name, input]);
    });
  } finally {
    await site.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function panorama() {
  const canvas = new OffscreenCanvas(9408, 600);
  canvas.getContext("2d").fillRect(0, 0, 9408, 300);
  return [...new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer())];
}

for (const mode of ["development", "production"]) {
  test(`in ${mode}, documents are searched, pages drawn and large images shrunk`, ({ page }) =>
    inApp(page, mode, READERS, async (use) => {
      const requests = [];
      page.context().on("request", (request) => requests.push(request.url()));
      await use({ "a.txt": [97] }, "grep", { pattern: "a" });
      expect(requests.join()).not.toMatch(/document\.worker|unpdf|pdfjs|fflate|numfmt/);
      expect((await use(samples(), "grep", { pattern: "plum" })).text).toBe(PLUMS);
      const bytes = [...pdf([at(50, 700, "Pears")])];
      expect(await page.evaluate((bytes) => sendFile("a.pdf", bytes), bytes)).toContain("[Page 1]\nPears");

      const f = pdf([SCAN, `${at(9, 500, "Figure")} 0 0 600 400 re f`]);
      const drawn = await use({ f }, "read", { file_path: "f", as_images: true });
      expect(drawn.images, drawn.text).toEqual([
        { width: 1176, height: 1568, isLight: [false, true] },
        { width: 1176, height: 1568, isLight: [true, false] },
      ]);
      const { images } = await use({ f: await page.evaluate(panorama) }, "read", { file_path: "f" });
      expect(images).toEqual([{ width: 1568, height: 100, isLight: [false, true] }]);
    }));

  test(`in ${mode}, an app without the readers runs, and read names them`, ({ page }) =>
    inApp(page, mode, [], async (use) => {
      for (const file_path of Object.keys(samples()))
        expect((await use(samples(), "read", { file_path })).text).toContain("npm install unpdf fflate numfmt");
    }));
}

test("an app that does not ask for the readers builds no worker, which older versions of Vite would fail at", async () => {
  const folder = install("documents-app.js", READERS);
  const entries = ["tabagent", "tabagent/openai", "tabagent/web"];
  writeFileSync(
    join(folder, "main.js"),
    entries.map((id, n) => `import * as m${n} from "${id}"; window.m${n} = m${n};`).join(""),
  );
  const { output } = await build({ root: folder, configFile: false, logLevel: "error" });
  rmSync(folder, { recursive: true, force: true });
  expect(output.length).toBeGreaterThan(3);
  expect(output.map(({ fileName }) => fileName).join()).not.toContain("worker");
});
