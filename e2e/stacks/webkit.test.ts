import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { callThenAnswer, countEffects, history, scenarios, tab } from "../support/durability.ts";
import { calls, gate } from "../support/helpers.ts";
import { strictServer } from "../support/providers/strict-server.ts";
import { root, serveFolder } from "../support/serve.ts";
import { tabsSite } from "../support/tabs-site.ts";
import { converseWithElement } from "./support/element.ts";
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

  test("the element approves, goes on after a reload, and draws code and maths", async () => {
    const seen = await converseWithElement((await launchWebKit(onEnd)).page, onEnd);
    expect(seen).toEqual({ bold: "Paid", panelWidth: 410, paid: "1" });
  });

  /** A page whose run is inside its first tool. */
  async function working() {
    const { url, held, close } = await tabsSite();
    onEnd(close);
    const { page, newTab } = await launchWebKit(onEnd);
    await page.goto(`${url}/first`);
    await page.evaluate(async () => {
      await begin();
      window.ending = session.send("go").result;
    });
    await until(() => held.length);
    return { url, held, page, newTab };
  }

  test("a page in the back/forward cache lets go, and on its return neither writes nor starts a tool", async () => {
    const { url, held, page } = await working();
    await page.goto(`${url}/second`);
    await until(async () => (await page.evaluate(() => begin())) === "unfinished");
    const readLog = () => page.evaluate(() => agent.store.read("s"));
    const before = await readLog();
    await page.goBack();
    // `ending` is still there only if the page came from the cache.
    expect(await page.evaluate(async () => (await ending).error.code)).toBe("conflict");
    expect([await readLog(), held.length]).toEqual([before, 1]);
    const found = await page.evaluate(async () => {
      window.run = () => "two";
      return [await outcome(session.resume()), results()];
    });
    expect(found).toEqual(["done", ["outcome_unknown", "two"]]);
  });

  test("both hooks update in a hidden tab, and see a run's tab go", async () => {
    const { url, page, newTab } = await working();
    const hidden = await newTab(`${url}/first`);
    await hidden.evaluate(() => begin().then(mount));
    const shows = (text) => until(async () => (await hidden.evaluate(() => document.body.textContent)) === text);
    await shows("running 2, listed as running");
    await page.reload();
    await shows("unfinished 2, listed as unfinished");
    expect(await hidden.evaluate(() => document.hidden)).toBe(true);
  });

  test("a database that is deleted during a run is named", async () => {
    const { held, page } = await working();
    await page.evaluate(
      () =>
        new Promise((resolve) => Object.assign(indexedDB.deleteDatabase("tabagent"), { onsuccess: () => resolve() })),
    );
    held[0].end("one");
    const message = await page.evaluate(async () => (await ending).error.message);
    expect([message, held.length]).toEqual([expect.stringContaining("the site's data was cleared"), 1]);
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
    const { page } = await launchWebKit(onEnd);
    const shows = (text) => until(() => page.evaluate((text) => document.body.textContent.includes(text), text));
    const press = (name) =>
      page.click(
        (name) =>
          [...document.querySelectorAll("button:enabled")].find((button) =>
            (button.ariaLabel ?? button.textContent).startsWith(name),
          ),
        name,
      );

    await page.goto(`${site.url}/dist-demo/`);
    await shows("Offline tour");
    await press("Offline tour");
    await shows("Allow once");
    await page.reload();
    for (const name of ["Files", "trip", "budget.md"]) await press(name);
    await shows("Total: 655");
    await press("Allow once");
    await shows("My words were scripted");
    const file = () => page.evaluate(() => document.querySelector(".file-view pre")?.textContent);
    await expect.poll(file, { timeout: 30_000 }).toContain("Total: 685");
    await until(() => page.evaluate(() => !document.querySelector("[aria-label=Stop]")));
    await page.reload();
    await shows("then reload the page.");
  });
});
