// What must hold in every browser when a page reloads, crashes or has a second tab. Each browser's test runs them all.
import { calls, gate, never } from "./helpers.ts";

/**
 * `run` takes the runner's `expect`, `strict` to start a strict server, and a `browser` with `newPage` (a blank page in
 * e2e/pages/), `exposeFunction` and `crash`. Of a Playwright page's methods, it may use `evaluate`, `waitForFunction`,
 * `reload` and `close`. `crashes` is how many pages it kills.
 */
export const scenarios = [];

const scenario = (name, run, { crashes = 0, timeout = 90_000 } = {}) => scenarios.push({ name, run, crashes, timeout });

const PATIENT = { timeout: 30_000 };

// As text, since Vitest would rewrite the import in a function.
const load = (page, { baseURL }, options = {}) =>
  page.evaluate(`import("./durable.js").then(({ open }) => open(...${JSON.stringify([baseURL, options])}))`);

export async function tab(browser, server, options) {
  const page = await browser.newPage();
  await load(page, server, options);
  return page;
}

/** The old page's lock may outlast it by a moment. */
async function reload(page, server) {
  await page.reload();
  await load(page, server);
  await page.waitForFunction(() => session.subscribe(() => {}) && session.status !== "running");
}

export const history = (page) => page.evaluate(() => session.messages.map(({ error, role }) => error ?? role));

export async function countEffects(browser, wait) {
  const effects = [];
  await browser.exposeFunction("effect", async (name, callId) => {
    effects.push({ name, callId });
    await wait?.();
    return "ok";
  });
  return effects;
}

export const callThenAnswer =
  (name) =>
  ({ messages }) =>
    messages.at(-1).role === "user" ? calls(name) : { text: "All done" };

scenario(
  "a crash before or after any write of a multi-tool run repeats nothing and loses nothing",
  async ({ browser, strict, expect }) => {
    const steps = [calls("pay", "read", "job"), calls("mail"), { text: "All done" }];
    const server = await strict(({ messages }) => steps[messages.filter(({ role }) => role === "assistant").length]);
    const effects = await countEffects(browser);
    const logged = [];
    let frozen;
    await browser.exposeFunction("frozen", () => frozen.open("frozen"));
    await browser.exposeFunction("logged", (entries) => void logged.push(...entries));

    const outcomes = new Set();
    let freezeAt = 0;
    for (; ; freezeAt++) {
      const id = `crash-${freezeAt}`;
      [frozen, effects.length, logged.length] = [gate(), 0, 0];
      const victim = await tab(browser, server, { id, freezeAt });
      const finished = victim.evaluate(() => outcome(session.send("go"))).catch(() => {});
      if ((await Promise.race([frozen, finished])) === "done") break;
      await browser.crash(victim);
      const before = [...logged];

      const page = await tab(browser, server, { id });
      await page.waitForFunction(() => session.subscribe(() => {}) && session.status !== "running");
      expect(await page.evaluate(() => outcome(session.messages.length ? session.resume() : session.send("go")))).toBe(
        "done",
      );
      const { log, messages } = await page.evaluate(async () => ({
        log: await session.store.read(session.id),
        messages: session.messages,
      }));
      expect(log.slice(0, before.length)).toEqual(before);
      expect(messages.map(({ name, role }) => name ?? role).join()).toBe(
        "user,assistant,pay,read,job,assistant,mail,assistant",
      );
      for (const { name, callId, error } of messages.filter(({ role }) => role === "tool")) {
        const ran = effects.filter((effect) => effect.name === name);
        expect(ran.filter((effect) => effect.callId !== callId)).toEqual([]);
        expect(name === "read" ? [1, 2] : error ? [0, 1] : [1]).toContain(ran.length);
        outcomes.add(`${name} ${error ?? "ok"} ${ran.length}`);
      }
      await page.close();
    }
    expect(freezeAt).toBe(26); // Before and after each of 13 writes.
    expect([...outcomes]).toEqual(
      expect.arrayContaining(["pay outcome_unknown 0", "pay outcome_unknown 1", "read ok 2", "job ok 1"]),
    );
  },
  { crashes: 26, timeout: 600_000 },
);

scenario(
  "an approval survives a reload, and two tabs that answer run the tool once",
  async ({ browser, strict, expect }) => {
    const server = await strict(callThenAnswer("guarded"));
    const effects = await countEffects(browser);
    const first = await tab(browser, server);
    expect(await first.evaluate(() => outcome(session.send("go")))).toBe("paused");
    await first.close();

    const pages = [await tab(browser, server), await tab(browser, server)];
    const answers = await Promise.all(
      pages.map((page) => page.evaluate(() => outcome(session.answer(session.pending[0].id, "allow_once")))),
    );
    expect(answers.filter((answer) => answer !== "done")).toEqual([expect.stringMatching(/^(busy|not_pending)$/)]);
    expect(effects.length).toBe(1);
  },
);

scenario(
  "another tab is busy, watches live, and takes over when the first dies mid-stream",
  async ({ browser, strict, expect }) => {
    const server = await strict((_, turn) => ({ text: "Hello there", hold: turn ? undefined : never() }));
    const [owner, watcher] = [await tab(browser, server), await tab(browser, server)];
    await watcher.evaluate(() => void session.subscribe(({ text = "" }) => document.body.append(text)));
    await owner.evaluate(() => void session.send("go"));
    await expect.poll(() => watcher.evaluate(() => document.body.textContent.trim()), PATIENT).toBe("Hello");
    expect(
      await watcher.evaluate(async () => [
        session.status,
        session.messages.length,
        await outcome(session.send("me too")),
        await outcome(session.resume()),
      ]),
    ).toEqual(["running", 1, "busy", "busy"]);
    await browser.crash(owner);
    await watcher.waitForFunction(() => session.status === "unfinished");
    expect(await watcher.evaluate(async () => (await session.resume().result).text)).toBe("Hello there");
  },
  { crashes: 1 },
);

scenario(
  "without Web Locks, the length check keeps racing tabs from running a tool twice",
  async ({ browser, strict, expect }) => {
    const server = await strict(callThenAnswer("pay"));
    const release = gate();
    const effects = await countEffects(browser, () => release);
    const options = { hasLocks: false };
    const [first, second] = [await tab(browser, server, options), await tab(browser, server, options)];
    const overtaken = first.evaluate(() => outcome(session.send("go")));
    await expect.poll(() => effects.length, PATIENT).toBe(1);
    expect(await second.evaluate(() => outcome(session.resume()))).toBe("done");
    release.open();
    expect([await overtaken, effects.length]).toEqual(["conflict", 1]);
    expect(await history(first)).toEqual(["user", "assistant", "outcome_unknown", "assistant"]);
  },
);

for (const [name, ending, runs] of [
  ["pay", "outcome_unknown", 1],
  ["read", "tool", 2],
]) {
  scenario(
    `after a reload inside the tool ${name}, it has run ${runs === 1 ? "once" : "again"}`,
    async ({ browser, strict, expect }) => {
      const server = await strict(callThenAnswer(name));
      const effects = await countEffects(browser, () => effects.length === 1 && never());
      const page = await tab(browser, server);
      await page.evaluate(() => void session.send("go"));
      await expect.poll(() => effects.length, PATIENT).toBe(1);
      await reload(page, server);
      expect(await page.evaluate(async () => [session.status, await outcome(session.resume())])).toEqual([
        "unfinished",
        "done",
      ]);
      expect([await history(page), effects.length]).toEqual([["user", "assistant", ending, "assistant"], runs]);
    },
  );
}

scenario(
  "after a reload in a stream, the reply is asked for again and kept once",
  async ({ browser, strict, expect }) => {
    const server = await strict((_, turn) => ({ text: "Hello there", hold: turn ? undefined : never() }));
    const page = await tab(browser, server);
    await page.evaluate(async () => {
      await new Promise((resolve) => {
        session.subscribe(({ text }) => text && resolve());
        session.send("go");
      });
    });
    await reload(page, server);
    expect(await page.evaluate(async () => [session.status, (await session.resume().result).text])).toEqual([
      "unfinished",
      "Hello there",
    ]);
    expect([await history(page), server.requests.length]).toEqual([["user", "assistant"], 2]);
  },
);

scenario("after a reload at an approval, the tool waits for its answer", async ({ browser, strict, expect }) => {
  const server = await strict(callThenAnswer("guarded"));
  const effects = await countEffects(browser);
  const page = await tab(browser, server);
  expect(await page.evaluate(() => outcome(session.send("go")))).toBe("paused");
  await reload(page, server);
  expect([await page.evaluate(() => outcome(session.resume())), effects.length]).toEqual(["paused", 0]);
  expect(await page.evaluate(() => outcome(session.answer(session.pending[0].id, "allow_once")))).toBe("done");
  expect(effects.length).toBe(1);
});
