import { expect, onTestFinished, test, vi } from "vitest";
import { expected, observe } from "../../e2e/pages/runtime.js";
import { timeout } from "./time.ts";

test("the runtime works in Node", async () => {
  expect(await observe()).toEqual(expected);
});

test("a timeout that slept through its time lets what came meanwhile be heard first", () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => vi.useRealTimers().restoreAllMocks());
  const [answered, unanswered] = [vi.fn(), vi.fn()];
  const timer = timeout(100, answered);
  timeout(100, unanswered);
  now.mockReturnValue(60_000);
  vi.advanceTimersByTime(100);
  timer.clear();
  vi.runAllTimers();
  expect([answered.mock.calls.length, unanswered.mock.calls.length]).toEqual([0, 1]);
});
