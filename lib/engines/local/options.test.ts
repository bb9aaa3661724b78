import { local } from "tabagent/local";
import { expect, test } from "vitest";

test.each([
  "Qwen",
  { model: "" },
  { device: "gpu" },
  { dtype: "__proto__" },
  { contextWindow: 0 },
  { parser: {} },
  { template: "nope" },
  { model: "https://user:secret@example.com/m" },
])("%j is refused at once", (options) => {
  expect(() => local(options)).toThrow(expect.objectContaining({ code: "invalid_config" }));
});
