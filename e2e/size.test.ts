import { expect, test } from "vitest";
import { loadedBy } from "../bench/size.mjs";

test("through a bundler, a streamed run with a tool and IndexedDB loads at most 30 KB of gzipped JavaScript", async () => {
  const { bytes, files } = await loadedBy("tabagent");
  console.log(`The bundled page loads ${bytes} bytes of gzipped JavaScript in ${files} files.`);
  expect(bytes).toBeGreaterThan(10_000); // Or the page did not load the library.
  expect(bytes).toBeLessThanOrEqual(30_000);
});
