import { createServer } from "node:http";
import { chromium } from "@playwright/test";
import { preview } from "vite";
import { longSession } from "../e2e/support/sessions/long-session.js";
import { findChromium, LOOPBACK_ONLY } from "../scripts/browser.mjs";
import { root, run } from "../scripts/shell.mjs";
import { round } from "./harness.mjs";

const WORDS = 1000;

/** A scripted reply of Markdown, at 200 words a second. */
function streamReply(request, response) {
  response.writeHead(200, { "access-control-allow-origin": "*", "access-control-allow-headers": "content-type" });
  if (request.method === "OPTIONS") return response.end();
  let sent = 0;
  const timer = setInterval(() => {
    const content = ++sent % 50 ? "word " : "**end**\n\n";
    response.write(`data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`);
    if (sent < WORDS) return;
    clearInterval(timer);
    response.end("data: [DONE]\n\n");
  }, 5);
}

/** Resolves, in the page, to the gaps between frames while the reply streams. */
function watchFrames() {
  const times = [];
  return new Promise((resolve) => {
    const tick = (time) => {
      if (document.querySelector('[aria-label="Agent, writing"] .prose')) times.push(time);
      else if (times.length) return resolve(times.slice(1).map((end, index) => end - times[index]));
      requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
  });
}

/** The built demo's frame rate while a reply streams, in a long session beside a short one. */
export async function demo() {
  run("vite", "build", "--logLevel", "error");
  const site = await preview({ root, preview: { host: "127.0.0.1", port: 0, open: false } });
  const model = createServer(streamReply).listen(0, "127.0.0.1");
  const browser = await chromium.launch({ executablePath: await findChromium(), args: [LOOPBACK_ONLY] });
  const rows = {};
  for (const count of [2, 2000]) {
    const page = await browser.newPage();
    await page.route("**/models", (route) => route.fulfill({ json: { data: [] } })); // The form asks for a list.
    await page.goto(site.resolvedUrls.local[0]);
    await page.getByRole("button", { name: "Local server" }).click();
    await page.getByLabel("Base URL").fill(`http://127.0.0.1:${model.address().port}`);
    await page.getByRole("textbox", { name: "Model" }).fill("scripted");
    await page.getByRole("button", { name: "Connect", exact: true }).click();
    await page
      .locator("nav [type=file]")
      .setInputFiles({ name: "a.json", mimeType: "application/json", buffer: Buffer.from(longSession(count)) });
    await page.getByText(`Message ${count - 1}`).waitFor();
    const watching = page.evaluate(watchFrames);
    await page.getByRole("textbox", { name: "Message" }).fill("go");
    await page.keyboard.press("Enter");
    const gaps = await watching;
    rows[`${count} messages`] = {
      "frames/s": round((1000 * gaps.length) / gaps.reduce((a, b) => a + b)),
      "longest frame ms": round(Math.max(...gaps)),
    };
    await page.close();
  }
  await Promise.all([browser.close(), site.close(), model.close()]);
  return rows;
}
