import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { callThenAnswer, countEffects, history, scenarios, tab } from "../support/durability.ts";
import { calls, gate } from "../support/helpers.ts";
import { strictServer } from "../support/providers/strict-server.ts";
import { root, serveFolder } from "../support/serve.ts";
import { hasWebKit, launchWebKit, until } from "./support/webkit.ts";
import { webKitTabs } from "./support/webkit-tabs.ts";

if (!hasWebKit) console.warn("Skipped: the WebKit tests. On Debian, install webkit2gtk-driver, xvfb and procps.");

describe.skipIf(!hasWebKit)("in WebKit", { timeout: 180_000 }, () => {
  let site;
  beforeAll(async () => {
    site = await serveFolder(root);
  });
  afterAll(() => site.close());

  const onEnd = (cleanUp) => onTestFinished(cleanUp, 90_000);
  const tabs = (spare = 0) => webKitTabs(site.url, spare, onEnd);
  async function strict(script) {
    const server = await strictServer(script);
    onEnd(async () => {
      await server.close();
      expect(server.refusals).toEqual([]);
    });
    return server;
  }

  for (const { name, run, crashes, timeout } of scenarios) {
    test(name, { timeout: timeout + 90_000 }, async () => {
      await run({ browser: await tabs(crashes && crashes + 1), strict, expect });
    });
  }

  test("a session is taken over from a stopped process, which does nothing more once it continues", async () => {
    const server = await strict((body, turn) => (turn ? callThenAnswer("pay")(body) : calls("pay", "mail")));
    const browser = await tabs();
    const release = gate();
    const effects = await countEffects(browser, () => effects.length === 1 && release);
    const options = { concurrency: 1 };
    const [stopped, other] = [await tab(browser, server, options), await tab(browser, server, options)];
    const overtaken = stopped.evaluate(() => outcome(session.send("go")));
    await until(() => effects.length);
    stopped.signal("SIGSTOP");
    expect(await other.evaluate(() => outcome(session.resume()))).toBe("busy");
    expect(await other.evaluate(() => outcome(session.resume({ takeOver: true })))).toBe("done");
    release.open();
    stopped.signal("SIGCONT");
    expect([await overtaken, effects.map(({ name }) => name)]).toEqual(["conflict", ["pay", "mail"]]);
    await other.evaluate(() => session.refresh().then(() => {}));
    expect(await history(other)).toEqual(["user", "assistant", "outcome_unknown", "tool", "assistant"]);
  });

  test("for await reads chatStream, and leaving the loop ends the request", async () => {
    const ended = gate();
    const send = (response, [first]) => response.on("close", ended.open).write(first);
    const server = await strict((_, turn) => ({ text: "Hello there", send: turn ? send : undefined }));
    const page = await tab(await tabs(), server);
    const pieces = await page.evaluate(async () => {
      const pieces = [];
      for await (const piece of session.chatStream("go")) pieces.push(piece);
      return pieces;
    });
    expect([pieces.join(""), pieces.length > 1]).toEqual(["Hello there", true]);
    const first = await page.evaluate(async () => {
      for await (const piece of session.chatStream("again")) return piece;
    });
    expect(first).toBe("Hello ");
    await ended;
  });

  test("a missing OPFS is not blamed on https", async () => {
    const page = await (await tabs()).newPage();
    const failure = await page.evaluate(`import("/dist/workspace/backends/handles.js")
      .then(({ opfsWorkspace }) => opfsWorkspace().list(""))
      .catch(({ code, message }) => ({ isSecureContext, code, message }))`);
    expect(failure).toEqual({
      isSecureContext: true,
      code: "unsupported",
      message: "This browser has no OPFS, or has it turned off. Use memoryWorkspace here.",
    });
  });

  test("the demo's tour edits a file, with an approval after a reload", async () => {
    const webkit = await launchWebKit(onEnd);
    const shows = (text) => until(() => webkit.evaluate((text) => document.body.textContent.includes(text), text));
    const press = (name) =>
      webkit.click(
        (name) =>
          [...document.querySelectorAll("button:enabled")].find((button) =>
            (button.ariaLabel ?? button.textContent).startsWith(name),
          ),
        name,
      );
    async function photograph(name) {
      const folder = process.env.WEBKIT_SCREENSHOTS;
      if (!folder) return;
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, `${name}.png`), await webkit.screenshot());
    }

    await webkit.goto(`${site.url}/dist-demo/`);
    await shows("Offline tour");
    await photograph("start");
    await press("Offline tour");
    await shows("Allow once");
    await webkit.reload();
    for (const name of ["Files", "trip", "budget.md"]) await press(name);
    await shows("Total: 655");
    await photograph("approval");
    await press("Allow once");
    await shows("My words were scripted");
    const file = () => webkit.evaluate(() => document.querySelector(".file-view pre")?.textContent);
    await expect.poll(file, { timeout: 30_000 }).toContain("Total: 685");
    await until(() => webkit.evaluate(() => !document.querySelector("[aria-label=Stop]")));
    await photograph("end");
    await webkit.reload();
    await shows("then reload the page.");
    await photograph("reloaded");
  });
});
