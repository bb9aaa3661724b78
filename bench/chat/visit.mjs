import { setTimeout as sleep } from "node:timers/promises";
import { launch } from "../page.mjs";
import { hostedFiles, SESSION } from "./contestants.mjs";
import { exportedSession } from "./history.mjs";
import { countHistory, faultInReply } from "./probe.page.mjs";
import { startServer } from "./server.mjs";

const HEAD = `<!doctype html>
  <style>body { margin: 0; font-family: sans-serif } #app { display: grid; grid-template: 100% / 100%; width: 800px; height: 100vh }</style>`;

const STORE_HISTORY = `(async () => {
  const { createAgent, indexedDbStore, openai } = await import("/tabagent/tabagent.js");
  const { importSession } = await import("/tabagent/sessions.js");
  const agent = createAgent({ engine: openai({ model: "house-model", baseURL: location.origin }), store: indexedDbStore() });
  await importSession(agent, await (await fetch("/session.json")).text());
})()`;

/** Waits until `findFault` resolves to nothing, and throws its last answer if that takes too long. */
async function until(findFault, limitMs) {
  const deadline = Date.now() + limitMs;
  for (let fault = await findFault(); fault; fault = await findFault()) {
    if (Date.now() > deadline) throw new Error(fault);
    await sleep(100);
  }
}

async function drawHistory(page, log, { drawsAtFirst, showsEarlier }, count) {
  const waitFor = (least) =>
    until(async () => {
      const drawn = await log.evaluate(countHistory);
      return drawn < least && `Only ${drawn} of ${least} earlier messages are drawn.`;
    }, 60_000);

  const step = Math.min(count, drawsAtFirst ?? count);
  await waitFor(step);
  for (let drawn = step; showsEarlier && drawn < count; drawn += step) {
    await page.locator("button", { hasText: "Show earlier messages" }).dispatchEvent("click");
    await waitFor(Math.min(count, drawn + step));
  }
  // A reader goes back to the end before writing.
  if (showsEarlier) await page.getByText(`Message ${count - 1}:`).scrollIntoViewIfNeeded();
}

/** Opens a contestant's chat on `history` in a fresh browser, with a server that will send `reply`, and calls `work`. */
export async function visit(contestant, { history, reply, streamMs }, work) {
  const site = await contestant.site();
  const files = new Map([
    ...hostedFiles(),
    ...site.files,
    ["/", HEAD + site.body],
    ["/blank", HEAD],
    ["/history.json", JSON.stringify(history)],
    ["/session.json", JSON.stringify(exportedSession(SESSION, history))],
  ]);
  const server = await startServer(files, { reply, streamMs });
  let context;
  try {
    context = await launch();
    const page = await context.newPage();
    page.on("pageerror", (error) => console.error(error));
    if (contestant.isStored && history.length) {
      await page.goto(`${server.origin}/blank`);
      await page.evaluate(STORE_HISTORY); // As text, since Vitest would rewrite the `import`.
      server.seen.loaded.clear();
    }
    await page.goto(server.origin);
    const log = page.locator(contestant.log);
    await drawHistory(page, log, contestant, history.length);
    const textBox = page.locator(contestant.textBox);
    await textBox.fill("Go on.");

    const findFault = async () => {
      const fault = await log.evaluate(faultInReply, { words: reply.words, elements: reply.elements });
      return fault && `The reply is not drawn as it should be: ${fault}.`;
    };
    return await work({
      page,
      log,
      files,
      seen: server.seen,
      send: () => textBox.press("Enter"),
      checkReply: () => until(findFault, 10_000),
    });
  } finally {
    await context?.close();
    server.close();
  }
}
