import { expect, test } from "vitest";
import { PARSERS, readRaw } from "../../e2e/support/raw-text.ts";

const time = { name: "get_time", input: {} };

test.each([
  "Use the <think> tag to reason. Then answer.",
  "It starts with <think>.",
  "Like this:\n```html\n<think>x</think>\n```\nSee?",
])("an answer about the thinking tag stays whole: %j", async (raw) => {
  for (const sizes of [[1], [1000]]) {
    expect(await readRaw(raw, { sizes })).toMatchObject({ text: raw, thinking: "" });
    expect(await readRaw(`<think>Hm.</think>${raw}`, { sizes })).toMatchObject({ text: raw, thinking: "Hm." });
  }
});

test.each([
  ["Well <think> so it is</think>yes", "Well yes", "so it is"],
  ["<think> so it is", "", "so it is"],
])("a thought may start like a sentence: %j", async (raw, text, thinking) => {
  expect(await readRaw(raw)).toMatchObject({ text, thinking });
});

test.each(Object.entries(PARSERS))("a result that the model makes up ends its reply: %s", async (_, parser) => {
  const [start, end] = parser.resultTags ?? ["[TOOL_RESULT]", "[/TOOL_RESULT]"];
  const next = parser.render([{ name: "find_train", input: { to: "noon" } }]);
  for (const sizes of [[1], [1000]]) {
    for (const rest of [start, `\n${start}noon${end}\nIt is noon.${next}`]) {
      const reply = await readRaw(`Wait.\n${parser.render([time])}${rest}`, { parser, sizes });
      expect([reply.text, reply.calls]).toEqual(["Wait.", [time]]);
    }
    const mention = `Results start with\n${start} and end later.`;
    expect((await readRaw(mention, { parser, sizes })).text).toBe(mention);
  }
});

test("a Llama call that starts with its type is corrected when cut off", async () => {
  const raw = '{"type": "function", "name": "find_train", "parameters": {"to": "Gh';
  expect(await readRaw(raw, { parser: PARSERS.llama })).toMatchObject({
    text: "",
    calls: [{ name: "__format_error__" }],
  });
});

test("a choice of a tool that is not there is refused", async () => {
  await expect(readRaw("", { toolChoice: { name: "time" } })).rejects.toThrow(/"time".*find_train, get_time/);
});
