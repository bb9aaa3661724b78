import fc from "fast-check";
import { createAgent } from "tabagent";
import { scripted } from "tabagent/testing";
import { hermesParser, standardFormatter, tagParser, withTextTools } from "tabagent/text";
import { describe, expect, test } from "vitest";
import { call, collect, simple } from "../../e2e/support/helpers.ts";
import { chunkSizes, cut, noise, PARSERS } from "../../e2e/support/raw-text.ts";

const CALL = '[TOOL_CALL]{"name":"weather","args":{"city":"Tokyo"}}[/TOOL_CALL]';

function format(raw, options = {}, sizes = [1]) {
  const formatter = standardFormatter(options);
  return cut(raw, sizes).reduce((shown, chunk) => shown + formatter.push(chunk), "") + formatter.flush();
}

describe("on raw text", () => {
  test.each([
    ["", ""],
    [CALL, ""],
    ["Hello [TOOL", "[Content]:\nHello [TOOL"],
    [`<think>\nHm.\n</think>\n${CALL}\nSunny.`, "[Thinking]:\nHm.\n[Content]:\nSunny."],
    ["Well\n<think>Hm.</think>Yes.", "[Content]:\nWell\n[Thinking]:\nHm.\n[Content]:\nYes."],
    ["<think>\n\n</think>\n\nYes.", "[Content]:\nYes."],
    ["Hm.</think>Yes.", "[Content]:\nHm.\n[Content]:\nYes."],
    ['A [TOOL_CALL]{"name":"a","args":{"s":"[/TOOL_CALL] <think>"}}[/TOOL_CALL]B', "[Content]:\nA B"],
    ['A[TOOL_CALL]{"name":"a","ar', "[Content]:\nA"],
    ["The [TOOL_CALL] tag.", "[Content]:\nThe [TOOL_CALL] tag."],
  ])("%j", (raw, shown) => expect(format(raw)).toBe(shown));

  test("takes a parser's tags, and a thought that the prompt opened", () => {
    const options = { parser: hermesParser(), startsInThinking: true };
    expect(format("Hm.</think>Yes.<tool_call>{}</tool_call>", options)).toBe("[Thinking]:\nHm.\n[Content]:\nYes.");
  });

  test("passes long replies and hides long calls whole", () => {
    const long = "x".repeat(100_000);
    for (const size of [7, 1e6]) {
      expect(format(long + CALL.replace("Tokyo", long) + long, {}, [size])).toBe(`[Content]:\n${long}${long}`);
    }
  });

  test.each([
    ["line ends", "a", "\n"],
    ["a sentence about a tag", "[TOOL_CALL] is", "x"],
  ])("holds back at most 8 KB of %s", (_, start, filler) => {
    const formatter = standardFormatter();
    let held = start.length - formatter.push(start).replace("[Content]:\n", "").length;
    for (let i = 0; i < 300; i++) {
      held += 100 - formatter.push(filler.repeat(100)).replace("[Content]:\n", "").length;
      expect(held).toBeLessThanOrEqual(8192);
    }
    expect(formatter.flush()).toHaveLength(held);
  });

  test.each(Object.entries(PARSERS))("is the same for every chunking: %s", (_, parser) => {
    const property = fc.property(noise(parser), chunkSizes, (raw, sizes) => {
      expect(format(raw, { parser }, sizes)).toBe(format(raw, { parser }, [raw.length]));
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });
});

const ENGINES = {
  native: () =>
    scripted([{ thinking: "Hm.", text: "One moment.", calls: [call("weather", { city: "Tokyo" })] }, "Sunny."]),
  text: (parser = undefined) =>
    withTextTools(scripted([`<think>Hm.</think>One moment.\n${CALL}`, "Sunny."]), { parser }),
};
const open = (engine, formatter = undefined) =>
  createAgent({ engine, formatter, tools: [simple("weather", () => "sun")] }).session();

describe.each(Object.entries(ENGINES))("with a %s engine", (_, engine) => {
  test.each([
    [undefined, "One moment.\n\nSunny."],
    [standardFormatter, "[Thinking]:\nHm.\n[Content]:\nOne moment.\n\nSunny."],
    [
      () => standardFormatter({ showToolCalls: true }),
      '[Thinking]:\nHm.\n[Content]:\nOne moment.\n[TOOL_CALL]: weather({"city":"Tokyo"})\n[Content]:\nSunny.',
    ],
  ])("formatter %# shapes chat and chatStream", async (formatter, shown) => {
    expect((await collect((await open(engine(), formatter)).chatStream("Weather?"))).join("")).toBe(shown);
    for (const stream of [true, false]) {
      expect(await (await open(engine(), formatter)).chat("Weather?", { stream })).toBe(formatter ? shown : "Sunny.");
    }
  });
});

// A stream has shown such a thought before its end tag comes, while `chat` can still label it.
test.each([
  [["Hm.\n</think>\n\nYes."], "[C]Hm.\n[C]Yes.", "[T]Hm.\n[C]Yes."],
  [["Hm.\n\nSo. </think>Yes."], "[C]Hm.\n\nSo. \n[C]Yes.", "[T]Hm.\n\nSo. \n[C]Yes."],
  [
    [`Hm.</think>Wait.${CALL}`, "So.</think>Sunny."],
    "[C]Hm.\n[C]Wait.\n\nSo.\n[C]Sunny.",
    "[T]Hm.\n[C]Wait.\n[T]So.\n[C]Sunny.",
  ],
  [["Wait.[TOOL_CALL]{[/TOOL_CALL]", "So.</think>Sunny."], "[C]Wait.\n\nSo.\n[C]Sunny.", "[C]Wait.\n[T]So.\n[C]Sunny."],
  [["Well, no.<think>no.</think>Yes."], "[C]Well, no.\n[T]no.\n[C]Yes.", "[C]Well, no.\n[T]no.\n[C]Yes."],
])("a thought is shown once, with or without its opening tag: %j", async (replies, ...expected) => {
  const shown = expected.map((text) => text.replaceAll("[C]", "[Content]:\n").replaceAll("[T]", "[Thinking]:\n"));
  expect(await bothWays(replies)).toEqual(shown);
});

async function bothWays(replies) {
  const [streamed, whole] = await Promise.all(
    [1, 2].map(() => open(withTextTools(scripted(replies)), standardFormatter)),
  );
  return [(await collect(streamed.chatStream("Weather?"))).join(""), await whole.chat("Weather?")];
}

test("a long thought with no opening tag is shown once", async () => {
  const thought = `${"Hm. ".repeat(5000)}So.`;
  const shown = ["Content", "Thinking"].map((label) => `[${label}]:\n${thought}\n[Content]:\nYes.`);
  expect(await bothWays([`${thought}</think>Yes.`])).toEqual(shown);
});

test("a parser's own formatter is used unless the agent has one", async () => {
  const parser = { ...tagParser(), formatter: () => ({ push: (text) => text.toUpperCase(), flush: () => "!" }) };
  expect(await (await open(ENGINES.text(parser))).chat("Weather?")).toBe("ONE MOMENT.\n\nSUNNY.!");
  expect(await (await open(ENGINES.text(parser), standardFormatter)).chat("Weather?")).toContain("[Content]:\nOne");
});
