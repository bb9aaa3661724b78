import { expect, test } from "vitest";
import { expected, observe } from "../../e2e/pages/runtime.js";

test("the runtime works in Node", async () => {
  expect(await observe()).toEqual(expected);
});
