import fc from "fast-check";
import { createAgent } from "tabagent";
import { partialJson, watchSession } from "tabagent/sessions";
import { describe, expect, onTestFinished, test, vi } from "vitest";

function read(...pieces) {
  const json = partialJson();
  for (const piece of pieces) json.push(piece);
  return json.value;
}

/** The value after each UTF-16 unit of `text`. */
function atEveryCut(text) {
  const json = partialJson();
  return text.split("").map((unit) => {
    json.push(unit);
    return json.value;
  });
}

/** Whether `part` says nothing that `whole` does not. */
function leadsTo(part, whole) {
  if (typeof part === "string") return whole.startsWith(part) && part.isWellFormed();
  if (typeof part !== "object" || !part) return Object.is(part, whole);
  const keys = Object.keys(part);
  const unfinished = keys.filter((key) => JSON.stringify(part[key]) !== JSON.stringify(whole[key]));
  return (
    Array.isArray(part) === Array.isArray(whole) &&
    unfinished.length < 2 &&
    keys.every((key) => leadsTo(part[key], whole[key]))
  );
}

const escapeAll = (text) =>
  text.replace(/[\x7f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

test("every cut leads to what JSON.parse gives, however the text was split and whenever it was read", () => {
  const values = fc.jsonValue({ stringUnit: "binary", maxDepth: 3 });
  fc.assert(
    fc.property(values, fc.boolean(), fc.constantFrom(0, 2), (value, escaped, indent) => {
      const plain = `${JSON.stringify(value, null, indent)}\n`;
      const text = escaped ? escapeAll(plain) : plain;
      const [cuts, whole] = [atEveryCut(text), JSON.parse(text)];
      expect(cuts.at(-1)).toEqual(whole);
      for (const [at, part] of cuts.entries()) {
        expect(part === undefined || leadsTo(part, whole), text.slice(0, at + 1)).toBe(true);
        expect(JSON.stringify(part)).toBe(JSON.stringify(read(text.slice(0, at + 1))));
      }
    }),
    { numRuns: 100 },
  );
});

test("any text reads the same whole as in pieces", () => {
  const unit = fc.constantFrom(...'{}[]":,\\ \n`u1-e.', "true", "```", '"a"');
  fc.assert(
    fc.property(fc.string({ unit, minLength: 1, maxLength: 30, size: "max" }), (text) => {
      expect(atEveryCut(text).at(-1)).toEqual(read(text));
    }),
    { numRuns: 3000 },
  );
});

test.each([
  ["", undefined],
  ['{"ci', {}],
  ['{"city":', {}],
  ['{"city":"', { city: "" }],
  ['{"city":"Os', { city: "Os" }],
  ['["a\\', ["a"]],
  ['["a\\u00e', ["a"]],
  ['["a\\ud83d', ["a"]],
  ['["a\\ud83d"', ["a\ud83d"]],
  ['["a\nb', ["a\nb"]],
  ["[1,23", [1]],
  ["[1,tru", [1]],
  ["[1,true", [1, true]],
  ['{"a":[{"b":1},{', { a: [{ b: 1 }, {}] }],
  ['{"a":1,"a":2}', { a: 2 }],
  ['{"a":1, oops {"b":2}}', { a: 1 }],
  ['{"a":"x\\q y"}', { a: "x" }],
  ["[1,02,3]", [1]],
  ['```json\n{"a":"``` b', { a: "``` b" }],
  ['```json\n"text"\n```\nDone.', "text"],
  ['```json\n[1]\n```\nOr {"b":2}', [1]],
  ['Here it is: ["a', ["a"]],
  ['2 results fit {name}, see [1]. {"a":1,', { a: 1 }],
  ['In the form {"a":0}:\n```json\n{"a":1,', { a: 1 }],
  ["2 results fit", undefined],
])("%j reads as %j", (text, value) => {
  expect(read(text)).toEqual(value);
});

test("__proto__ is a plain key", () => {
  const text = '{"__proto__":{"admin":"yes"},"__proto__":{"admin":"no"}}';
  const cuts = atEveryCut(text);
  expect(cuts.filter((value) => Object.getPrototypeOf(value) !== Object.prototype)).toEqual([]);
  expect(JSON.stringify(cuts.at(-1))).toBe(JSON.stringify(JSON.parse(text)));
});

test("deep nesting does not overflow the stack", () => {
  let depth = 0;
  for (let value = read("[".repeat(100_000)); value; value = value[0]) depth++;
  expect(depth).toBe(100_000);
});

test("values are frozen, and what has not changed keeps its identity", () => {
  const json = partialJson();
  const [first, second, third] = ['{"rows":[{"a":"x"', '},{"a":"y', '", "unfinished key'].map((piece) => {
    json.push(piece);
    return json.value;
  });
  expect(first).toEqual({ rows: [{ a: "x" }] });
  expect(second.rows[0]).toBe(first.rows[0]);
  expect(third).toBe(second);
  expect(() => second.rows.push(1)).toThrow(TypeError);
});

test("a long open list that is read at every piece is copied in linear time, and lags little", () => {
  function copied(length) {
    const json = partialJson();
    json.push("[");
    let [total, lag, last] = [0, 0, undefined];
    for (let count = 1; count <= length; count++) {
      json.push('"item",');
      if (json.value !== last) total += json.value.length;
      last = json.value;
      lag = Math.max(lag, 1 - last.length / count);
    }
    json.push("0]");
    expect(json.value.length).toBe(length + 1);
    expect(lag).toBeLessThan(0.01);
    return total;
  }
  expect(copied(100_000) / copied(10_000)).toBeLessThan(20);
});

describe("a draft", () => {
  async function replying() {
    const emitters = [];
    const engine = { id: "by hand", generate: (_, emit) => new Promise(() => emitters.push(emit)) };
    const agent = createAgent({ engine });
    const watch = async () => {
      const chat = watchSession(agent, "s");
      onTestFinished(chat.subscribe(() => {}));
      await expect.poll(() => chat.get().session).toBeDefined();
      return chat;
    };
    const chat = await watch();
    chat.send("go");
    onTestFinished(chat.stop);
    await expect.poll(() => chat.get().draft && emitters.length).toBe(1);
    /** Emits events, and gives the draft that `watcher` then shows. */
    const after = async (events, watcher = chat) => {
      const before = watcher.get().draft;
      for (const event of events) emitters[0](event);
      await expect.poll(() => watcher.get().draft !== before).toBe(true);
      return watcher.get().draft;
    };
    return { watch, after };
  }
  const input = (index, text) => ({ type: "tool_input_delta", index, name: `tool${index}`, text });
  const text = (text) => ({ type: "text_delta", text });
  const partials = (draft) => draft.calls.map(({ partial }) => partial);

  test("has the arguments and the output of its own moment, and starts again on a retry", async () => {
    const { after } = await replying();
    const early = await after([text('```json\n{"a":"x'), input(0, '{"city":"Os'), input(1, "")]);
    const late = await after([text('y"'), input(1, '{"n":1,'), input(0, 'lo"}')]);
    expect([late.output, ...partials(late)]).toEqual([{ a: "xy" }, { city: "Oslo" }, { n: 1 }]);
    expect([early.output, ...partials(early)]).toEqual([{ a: "x" }, { city: "Os" }, {}]);
    const again = await after([{ type: "retry", attempt: 1, delayMs: 0, error: {} }, input(0, '{"b":"')]);
    expect([again.output, ...partials(again)]).toEqual([undefined, { b: "" }]);
  });

  test("parses nothing until asked, and then nothing twice", async () => {
    const { after } = await replying();
    const parse = vi.spyOn(JSON, "parse");
    onTestFinished(() => parse.mockRestore());
    const parses = () => parse.mock.calls.filter(([text]) => text === "31415").length;
    const first = await after([input(0, '{"n":31415,')]);
    JSON.stringify(first);
    expect(parses()).toBe(0);
    expect(partials(first)).toEqual([{ n: 31415 }]);
    expect(partials(await after([input(0, '"m":1}')]))).toEqual([{ n: 31415, m: 1 }]);
    expect(parses()).toBe(1);
  });

  test("that missed the reply's start shows no values, and one call as one", async () => {
    const { watch, after } = await replying();
    await after([text('{"inner":'), input(0, "{}"), input(1, '{"inner":')]);
    const draft = await after([text('{"a":1}'), input(1, '{"a"'), input(1, ":1}")], await watch());
    expect(draft.calls).toEqual([{ name: "tool1", input: '{"a":1}' }]);
    expect([draft.output, ...partials(draft)]).toEqual([undefined, {}]);
  });
});
