// Documents in an app that Vite serves or builds, with and without the optional packages.
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build, createServer } from "vite";
import { expect, test } from "../support/fixtures.ts";
import { root, serveFolder } from "../support/serve.ts";
import { at, PLUMS, pdf, SCAN, samples } from "../support/tools/documents.ts";

const headers = { "content-security-policy": "default-src 'self'" };
const READERS = ["unpdf", "fflate", "numfmt"];

function install(readers) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tabagent-app-")));
  for (const name of ["package.json", "dist"])
    cpSync(join(root, name), join(folder, "node_modules/tabagent", name), { recursive: true });
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const name of new Set([...Object.keys(dependencies), ...readers].map((id) => id.split("/")[0])))
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name), "junction");
  cpSync(join(root, "e2e/pages/documents-app.js"), join(folder, "main.js"));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "index.html"), '<!doctype html><script type="module" src="./main.js"></script>');
  return folder;
}

async function serve(folder, mode) {
  const config = { root: folder, configFile: false, logLevel: "error" };
  // Vite reads its mode from this, and leaves it set.
  process.env.NODE_ENV = mode;
  if (mode === "production") {
    await build(config);
    return serveFolder(join(folder, "dist"), headers);
  }
  const server = await createServer({ ...config, server: { host: "127.0.0.1", port: 0 } });
  await server.listen();
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

/** Runs `check` with a function that calls a tool in the app. */
async function inApp(page, mode, readers, check) {
  const folder = install(readers);
  const site = await serve(folder, mode);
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
  const folder = install(READERS);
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
