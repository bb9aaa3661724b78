import { getEventListeners } from "node:events";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { calls, open, results, simple } from "../../../e2e/support/helpers.ts";

const page = new EventTarget();

beforeEach(() => {
  vi.useFakeTimers();
  for (const name of ["addEventListener", "removeEventListener"]) vi.stubGlobal(name, page[name].bind(page));
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

function cutOff() {
  throw new TypeError("Load failed");
}

/** Starts a run whose page begins to leave inside its tool, and lets almost ten seconds pass. */
async function leaveDuring(finish) {
  const pay = simple("pay", () => page.dispatchEvent(new Event("beforeunload")) && finish(), { timeoutMs: 1000 });
  const { session } = await open([calls("pay"), "ok"], { tools: [pay] });
  const run = session.send("go");
  await vi.advanceTimersByTimeAsync(9900);
  return { run, errors: () => results(session).map(({ error }) => error) };
}

test.each([
  ["thrown", cutOff],
  ["returned", () => ({ content: "Load failed", error: "failed" })],
])("a failure %s as the page leaves is stored only if the page stays", async (_, finish) => {
  const { run, errors } = await leaveDuring(finish);
  expect(errors()).toEqual([]);
  await vi.advanceTimersByTimeAsync(200);
  expect([(await run.result).status, errors()]).toEqual(["done", ["failed"]]);
});

test("a success is stored at once, and no listener is left", async () => {
  const { errors } = await leaveDuring(() => "paid");
  expect([errors(), getEventListeners(page, "beforeunload")]).toEqual([[undefined], []]);
});

test("an abort does not wait for the page to go", async () => {
  const { run, errors } = await leaveDuring(cutOff);
  run.abort();
  expect([(await run.result).status, errors()]).toEqual(["aborted", ["aborted"]]);
});
