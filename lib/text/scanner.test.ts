import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { call } from "../../e2e/support/helpers.ts";
import { chunkSizes, noise, PARSERS, readRaw } from "../../e2e/support/raw-text.ts";

const time = call("get_time");
const TIME = PARSERS.tag.render([time]);

test("raw output becomes the events of a native engine", async () => {
  const { events } = await readRaw(`<think>\nHm.\n</think>\n\nOne moment.\n${TIME}\n${TIME}\n`);
  expect(events).toEqual([
    { type: "thinking_delta", text: "Hm." },
    { type: "text_delta", text: "One moment." },
    { type: "tool_input_delta", index: 0, name: "get_time", text: "{}" },
    { type: "tool_input_delta", index: 1, name: "get_time", text: "{}" },
  ]);
});

test.each([
  "  Indented, a < b, x[0] and a half [TOOL_\r\n\n",
  "Wrap it in `[TOOL_CALL]`, and close a thought with `</think>`.",
  "The [TOOL_CALL] tag opens a call.",
  `The [TOOL_CALL] tag ${"is long ".repeat(2000)}and [/TOOL_CALL] is far away.`,
  "```json\n{}\n```",
])("text that holds no call passes unchanged (%#)", async (raw) => {
  expect(await readRaw(raw)).toMatchObject({ text: raw, thinking: "", calls: [] });
});

test("the answer after a call with a forgotten quote is kept", async () => {
  const { text, calls } = await readRaw('[TOOL_CALL]{"name":"find_train","args":{"to":"Gh}}[/TOOL_CALL] Done.');
  expect([text, calls.map(({ name }) => name)]).toEqual(["Done.", ["__format_error__"]]);
});

describe("thinking", () => {
  test("keeps the text before it", async () => {
    expect(await readRaw("Well. <think>Hm.</think>Yes.")).toMatchObject({ text: "Well. Yes.", thinking: "Hm." });
  });

  test("with no opening tag voids what was streamed as text", async () => {
    const { events, ...reply } = await readRaw("Hm.\n</think>\n\nYes, </think> ends it.");
    expect(reply).toEqual({ thinking: "Hm.", text: "Yes, </think> ends it.", calls: [] });
    expect(events.map(({ type }) => type)).toEqual(["text_delta", "retry", "thinking_delta", "text_delta"]);
  });

  test.each(["Hm.</think>Yes.", "<think>Hm.</think>Yes."])("streams as such with startsInThinking: %s", async (raw) => {
    expect((await readRaw(raw, { startsInThinking: true })).events).toEqual([
      { type: "thinking_delta", text: "Hm." },
      { type: "text_delta", text: "Yes." },
    ]);
  });

  test.each([
    ["ends the thought", `<think>Hm. ${TIME}\n</think>Wait.`, 1],
    ["ends a thought with no opening tag", `Hm. ${TIME}</think>`, 1],
    ["ends a thought that is never closed", `<think>Hm. ${TIME}`, 1],
    ["is all that the reply has", `<think>${TIME} That will do.</think>`, 1],
    ["is made again afterwards", `<think>${TIME}</think>${TIME}`, 1],
    ["is thought better of", `<think>${TIME} No.</think>I will not.`, 0],
    ["is thought better of, with no opening tag", `${TIME} No.</think>I will not.`, 0],
    ["is only mentioned", "<think>I need no [TOOL_CALL] here, nor [TOOL_CALL]\n</think>Hello.", 0],
  ])("a call that %s", async (_, raw, count) => {
    expect((await readRaw(raw)).calls).toEqual(Array(count).fill(time));
  });

  test("that was cut off makes no call", async () => {
    expect((await readRaw(`<think>${TIME}`, { finishReason: "length" })).calls).toEqual([]);
  });
});

describe.each(Object.entries(PARSERS))("%s", (_, parser) => {
  test("gives the same reply and events for every chunking", async () => {
    const property = fc.asyncProperty(noise(parser), chunkSizes, fc.boolean(), async (raw, sizes, startsInThinking) => {
      const whole = await readRaw(raw, { parser, startsInThinking, sizes: [raw.length] });
      expect(await readRaw(raw, { parser, startsInThinking, sizes })).toEqual(whole);
      expect(await readRaw(raw, { parser, startsInThinking, sizes: [1] })).toEqual(whole);
      expect(await readRaw(raw, { parser, startsInThinking, stream: false })).toEqual({ ...whole, events: [] });

      const standing = whole.events.slice(whole.events.findLastIndex(({ type }) => type === "retry") + 1);
      const shown = (kind) => standing.flatMap(({ type, text }) => (type === `${kind}_delta` ? text : [])).join("");
      expect([shown("text"), shown("thinking")]).toEqual([whole.text, whole.thinking]);
    });
    await fc.assert(property, { seed: 4, numRuns: 500 });
  });
});
