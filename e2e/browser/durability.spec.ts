import { crash, expect, test } from "../support/fixtures.ts";
import { calls, gate, never } from "../support/helpers.ts";

async function tab(context, server, options) {
  const page = await context.newPage();
  await page.goto("/e2e/pages/");
  await page.evaluate(async (args) => (await import("./durable.js")).open(...args), [server.baseURL, options]);
  return page;
}

async function countEffects(context, wait) {
  const effects = [];
  await context.exposeFunction("effect", async (name, callId) => {
    effects.push({ name, callId });
    await wait?.();
    return "ok";
  });
  return effects;
}

const callThenAnswer =
  (name) =>
  ({ messages }) =>
    messages.at(-1).role === "user" ? calls(name) : { text: "All done" };

test("a crash before or after any write of a multi-tool run repeats nothing and loses nothing", async ({
  context,
  strict,
}) => {
  test.setTimeout(600_000);
  const steps = [calls("pay", "read", "job"), calls("mail"), { text: "All done" }];
  const server = await strict(({ messages }) => steps[messages.filter(({ role }) => role === "assistant").length]);
  const effects = await countEffects(context);
  const logged = [];
  let frozen;
  await context.exposeFunction("frozen", () => frozen.open("frozen"));
  await context.exposeFunction("logged", (entries) => void logged.push(...entries));

  const outcomes = new Set();
  let freezeAt = 0;
  for (; ; freezeAt++) {
    const id = `crash-${freezeAt}`;
    [frozen, effects.length, logged.length] = [gate(), 0, 0];
    const victim = await tab(context, server, { id, freezeAt });
    const finished = victim.evaluate(() => outcome(session.send("go"))).catch(() => {});
    if ((await Promise.race([frozen, finished])) === "done") break;
    await crash(victim);
    const before = [...logged];

    const page = await tab(context, server, { id });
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
});

test("an approval survives a reload, and two tabs that answer run the tool once", async ({ context, strict }) => {
  const server = await strict(callThenAnswer("guarded"));
  const effects = await countEffects(context);
  const first = await tab(context, server);
  expect(await first.evaluate(() => outcome(session.send("go")))).toBe("paused");
  await first.close();

  const pages = [await tab(context, server), await tab(context, server)];
  const answers = await Promise.all(
    pages.map((page) => page.evaluate(() => outcome(session.answer(session.pending[0].id, "allow_once")))),
  );
  expect(answers.filter((answer) => answer !== "done")).toEqual([expect.stringMatching(/^(busy|not_pending)$/)]);
  expect(effects.length).toBe(1);
});

test("another tab is busy, watches live, and takes over when the first dies mid-stream", async ({
  context,
  strict,
}) => {
  const server = await strict((_, turn) => ({ text: "Hello there", hold: turn ? undefined : never() }));
  const [owner, watcher] = [await tab(context, server), await tab(context, server)];
  await watcher.evaluate(() => void session.subscribe(({ text = "" }) => document.body.append(text)));
  await owner.evaluate(() => void session.send("go"));
  await expect(watcher.locator("body")).toHaveText("Hello");
  expect(
    await watcher.evaluate(async () => [
      session.status,
      session.messages.length,
      await outcome(session.send("me too")),
      await outcome(session.resume()),
    ]),
  ).toEqual(["running", 1, "busy", "busy"]);
  await crash(owner);
  await watcher.waitForFunction(() => session.status === "unfinished");
  expect(await watcher.evaluate(async () => (await session.resume().result).text)).toBe("Hello there");
});

test("without Web Locks, the length check keeps racing tabs from running a tool twice", async ({ context, strict }) => {
  await context.addInitScript(() => delete Navigator.prototype.locks);
  const server = await strict(callThenAnswer("pay"));
  const release = gate();
  const effects = await countEffects(context, () => release);
  const [first, second] = [await tab(context, server), await tab(context, server)];
  const overtaken = first.evaluate(() => outcome(session.send("go")));
  await expect.poll(() => effects.length).toBe(1);
  expect(await second.evaluate(() => outcome(session.resume()))).toBe("done");
  release.open();
  expect([await overtaken, effects.length]).toEqual(["conflict", 1]);
  expect(await first.evaluate(() => session.messages.map(({ error, role }) => error ?? role))).toEqual([
    "user",
    "assistant",
    "outcome_unknown",
    "assistant",
  ]);
});
