import fc from "fast-check";
import { createAgent } from "tabagent";
import { openai } from "tabagent/openai";
import { expect, test } from "vitest";
import { streaming } from "../../../../e2e/support/helpers.ts";
import { chunk } from "../../../../e2e/support/providers/openai-chat.ts";

test("any line ends, comments, other fields, multi-line data and chunking give the same text", async () => {
  const event = fc.record({
    text: fc.string({ unit: "grapheme", minLength: 1 }),
    before: fc.subarray([": comment", "id: 1", "event: message", "retry: 5", "database: x"]),
    prefix: fc.constantFrom("data:", "data: "),
    indent: fc.constantFrom(0, 1),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  });
  const property = fc.asyncProperty(fc.array(event), fc.integer({ min: 1, max: 300 }), async (events, size) => {
    fc.pre(events.some(({ text }) => text.trim())); // A blank reply is no answer.
    const framed = events.map(({ text, before, prefix, indent, lineEnd }) => {
      const data = JSON.stringify(chunk({ content: text }), null, indent).split("\n");
      return [...before, ...data.map((line) => prefix + line), "", ""].join(lineEnd);
    });
    const engine = openai({ model: "m", fetch: streaming(`${framed.join("")}data: [DONE]\n\n`, size) });
    expect(await (await createAgent({ engine }).session()).chat("go")).toBe(events.map(({ text }) => text).join(""));
  });
  await fc.assert(property, { seed: 7, numRuns: 300 });
});
