import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { call, withSafeNumbers } from "../../../e2e/support/helpers.ts";
import { chunkSizes, PARSERS, readRaw, TOOLS } from "../../../e2e/support/raw-text.ts";

const train = call("find_train", { to: "Ghent", seats: 2 });
const time = call("get_time");
const to = (text) => call("find_train", { to: text });
const broken = { name: "__format_error__", input: {}, error: expect.stringContaining("format is invalid") };

const ARGS = '{"to": "Ghent", "seats": 2}';
const json = (key) => `{"name": "find_train", "${key}": ${ARGS}}`;
const TIME = '{"name": "get_time"}';
const tag = (body) => `[TOOL_CALL]${body}[/TOOL_CALL]`;
const xml = (body) => `<tool_call>\n<function=find_train>\n${body}</function>\n</tool_call>`;
const parameter = (key, value) => `<parameter=${key}>\n${value}\n</parameter>\n`;
const python = (body) => `<|tool_call_start|>${body}<|tool_call_end|>`;

test.each([
  ["tag", tag(json("args")), [train]],
  ["tag", tag(`[${json("args")}, ${TIME}]`), [train, time]],
  ["tag", tag(`\r\n\`\`\`json\r\n${json("arguments")}\r\n\`\`\`\r\n`), [train]],
  ["tag", `\`\`\`json\n${tag(json("args"))}\n${tag(TIME)}\n\`\`\``, [train, time]],
  ["tag", tag(`${json("args")} and "so" on}`), [train]],
  ["tag", `[TOOL_CALL]${json("args")}[TOOL_CALL]${TIME}[/TOOL`, [train, time]],
  ["tag", tag(JSON.stringify({ name: "find_train", args: ARGS })), [train]],
  ["tag", tag('{"name":"get_time","args":null}'), [time]],
  ["tag", tag('{"name":"find_train","args":{"to":"a\n\tb\\\\n"}}'), [to("a\n\tb\\n")]],
  ["tag", tag("[]"), []],
  ["tag", `[TOOL_CALL][${json("args")}, {"name":"find_train","args":{"extra":{"a":1}`, [train, broken]],
  ["tag", tag(`[{"args":{}}, ${TIME}]`), [broken, time]],
  ["tag", tag(""), [broken]],
  ["tag", tag(" not JSON "), [broken]],
  ["tag", tag('{"name":"find_train","args":{"to":"a",}}'), [broken]],
  ["tag", tag('{"name":"find_train","to":"Ghent"}'), [broken]],
  ["tag", tag('{"name":"find_train","args":[1]}'), [broken]],
  ["tag", tag('{"name":"find_train","args":{"to":"a"}},"seats":2}}'), [broken]],
  ["tag", tag(`{"name":"find_train","args":{"via":${"[".repeat(50_000)}`), [broken]],

  ["hermes", `<tool_call>\n${json("arguments")}\n</tool_call>\n<tool_call>\n${TIME}\n</tool_call>`, [train, time]],
  ["hermes", `<tool_call>[${json("arguments")}]</tool_call>`, [train]],
  ["hermes", `<|tool_call|>[{"arguments": ${ARGS}, "name": "find_train"}]`, [train]],
  ["hermes", `<tool_call>[${json("arguments")}]`, [train]],
  ["hermes", `[${json("arguments")}]`, [train]],
  ["hermes", xml(parameter("to", "Ghent") + parameter("seats", 2)), [train]],

  ["xml", xml(parameter("to", "Ghent") + parameter("seats", 2)).replaceAll("\n", "\r\n"), [train]],
  ["xml", xml("<parameter=to>Ghent</parameter><parameter=seats>2</parameter>"), [train]],
  ["xml", xml(parameter("to", '\n  <b>"</tool_call> </parameter> a\n')), [to('\n  <b>"</tool_call> </parameter> a\n')]],
  ["xml", `<tool_call>${json("arguments")}</tool_call>`, [train]],
  ["xml", xml(`<parameter=to>\nGhent\n${parameter("seats", 2)}`), [broken]],
  ["xml", xml("<parameter=to>\nGhent\n"), [broken]],
  ["xml", xml("<parameter=to>\nGhent\n") + xml(parameter("to", "Lille")), [broken]],
  ["xml", xml(parameter("to", "a </parameter></tool_call>")).split("</tool_call>")[0], [broken]],

  ["pythonic", python("[find_train(to='Ghent', seats=2), get_time()]"), [train, time]],
  ["pythonic", '[find_train(to="Ghent", seats=02,)]', [train]],
  ["pythonic", python("[find_train(to='it's\n\\d \\x41')]"), [to("it's\n\\d A")]],
  ["pythonic", python("[find_train(to='print('hi'); go()')]"), [to("print('hi'); go()")]],
  ["pythonic", python('[find_train(to="""a "b" c""")]'), [to('a "b" c')]],
  [
    "pythonic",
    python("[find_train(from=None, via=(True, false), extra={'a': -1.5})]"),
    [call("find_train", { from: null, via: [true, false], extra: { a: -1.5 } })],
  ],
  ["pythonic", `${python("[get_time()]")}[get_time()]<|tool_call_end|>`, [time]],
  ["pythonic", python("[find_train('Ghent')]"), [broken]],
  ["pythonic", python("[find_train(to='a' via='b')]"), [broken]],
  ["pythonic", python("[find_train(seats=2), to='a')]"), [broken]],
  ["pythonic", python("[find_train(to='a, via='b')]"), [broken]],
  ["pythonic", "[find_train(to='Gh", [broken]],

  ["llama", `<|python_tag|>${json("parameters")}`, [train]],
  ["llama", `${json("arguments")}; ${TIME}`, [train, time]],
  ["llama", `{"type": "function", "name": "find_train", "parameters": ${ARGS}}`, [train]],
  ["llama", '<|python_tag|>brave_search.call(query="a) b")', [call("brave_search", { query: "a) b" })]],
  ["llama", "[find_train(to='Ghent', seats=2)]", [train]],
  [
    "llama",
    '{"name": "find_train", "parameters": {"via": "[1]", "seats": "2", "to": "3"}}',
    [call("find_train", { via: [1], seats: 2, to: "3" })],
  ],
  ["llama", '{"name": "find_train", "parameters": {"to": "Gh', [broken]],

  ["mistral", `[TOOL_CALLS][{"name": "find_train", "arguments": ${ARGS}, "id": "a1B2c3D4e"}]`, [train]],
  ["mistral", `[TOOL_CALLS]find_train[CALL_ID]a1B2c3D4e[ARGS]${ARGS}`, [train]],
  ["mistral", `[THINK]Hm.[/THINK][TOOL_CALLS] find_train[ARGS]${ARGS}[TOOL_CALLS]get_time[ARGS]{}`, [train, time]],

  [
    "gemma",
    '<|channel>thought\nHm.<channel|><|tool_call>call:find_train{seats:2,to:<|"|>Ghent<|"|>}<tool_call|>',
    [train],
  ],
  ["gemma", "<start_function_call>call:find_train{to:<escape>Ghent<escape>, seats: 2}", [train]],
  ["gemma", "<|tool_call>call:find_train{to:Ghent}<tool_call|>", [broken]],
  ["gemma", "<|tool_call>call:find_train{via:[]},seats:2}<tool_call|>", [broken]],
])("%s reads sample %#", async (name, raw, calls) => {
  expect(PARSERS[name].parse(raw, TOOLS)).toEqual(calls);
  const reply = await readRaw(raw, { parser: PARSERS[name] });
  expect([reply.calls, reply.text]).toEqual([calls, ""]);
});

test.each([
  ["llama", '{"name": "Ghent", "parameters": {}}'],
  ["llama", '{"name": "find_train", "description": "Finds a train"}'],
  ["llama", `For example:\n\`\`\`json\n${json("parameters")}\n\`\`\`\n`],
  ["llama", `Write ${json("parameters")} to call it.`],
  ["pythonic", "[print(x=1)]\n[find_train](https://example.com)\n[it's open"],
  ["hermes", "[1, 2]; [ ] done"],
])("%s leaves an ordinary answer alone: %j", async (name, raw) => {
  expect(await readRaw(raw, { parser: PARSERS[name] })).toMatchObject({ text: raw, calls: [] });
});

test.each([
  [{ type: "string" }, "2", "2"],
  [{ type: "string" }, '{"a": 1}', '{"a": 1}'],
  [{ type: "integer" }, "two", "two"],
  [{ type: "boolean" }, "True", true],
  [{ type: "array" }, "['a', 1]", ["a", 1]],
  [{ type: ["string", "null"] }, "None", null],
  [{ type: ["string", "null"] }, "none", "none"],
  [{ anyOf: [{ type: "string" }, { type: "number" }] }, "007", "007"],
  [{ anyOf: [{ type: "string" }, { type: "number" }] }, "7", 7],
  [{ enum: ["1", "2"] }, "1", "1"],
  [{ const: 1 }, "1", 1],
  [{ $ref: "#/$defs/code" }, "9000", "9000"],
  [{ $ref: "#/$defs/zip%20code" }, "9000", "9000"],
  [{ $ref: "#/$defs/100%" }, "9000", "9000"],
  [{ $ref: "urn:train#/$defs/code" }, "9000", "9000"],
  [{ $ref: "#/$defs/loop" }, "1", 1],
  [{}, "1 apple", "1 apple"],
])("xml types a value by %j: %s", (schema, text, value) => {
  const code = { type: "string" };
  const $defs = { code, "zip code": code, "100%": code, loop: { $ref: "#/$defs/loop" } };
  const tools = [{ name: "find_train", parameters: { $id: "urn:train", properties: { x: schema }, $defs } }];
  expect(PARSERS.xml.parse(xml(parameter("x", text)), tools)).toEqual([call("find_train", { x: value })]);
});

describe.each(Object.entries(PARSERS))("%s", (_, parser) => {
  const piece = fc.constantFrom(
    ...parser.tags,
    "<think>",
    "</think>",
    '<|"|>',
    "<escape>",
    "é😀",
    ..."\"'\\\n{}[](),= ",
  );
  const text = fc.array(fc.oneof(piece, fc.string()), { maxLength: 6 }).map((pieces) => pieces.join(""));
  const value = fc.jsonValue({ maxDepth: 2 }).map(withSafeNumbers);
  const input = fc.record(
    { to: text, seats: fc.integer(), sleeper: fc.boolean(), via: fc.array(fc.oneof(text, value), { maxLength: 3 }) },
    { requiredKeys: [], noNullPrototype: true },
  );
  const calls = fc.array(fc.record({ name: fc.constant("find_train"), input }), { minLength: 1, maxLength: 3 });

  test("reads back what it writes, in any chunks and with tags in its strings", async () => {
    const property = fc.asyncProperty(calls, chunkSizes, async (calls, sizes) => {
      const reply = await readRaw(`Before.\n${parser.render(calls)}\nAfter.`, { parser, sizes });
      expect(reply.calls).toEqual(calls);
      expect(reply.text).toMatch(/^Before\.\n+After\.$/);
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });

  test("keeps whole calls wherever the output is cut, and never part of one", async () => {
    const calls = [train, call("find_train", { extra: { a: { b: "})" } }, to: parser.tags.join(""), seats: 12 })];
    const raw = parser.render(calls);
    let most = 0;
    for (let length = 0; length <= raw.length; length++) {
      const reply = await readRaw(raw.slice(0, length), { parser, finishReason: "length" });
      const whole = reply.calls.filter(({ error }) => !error);
      expect(whole).toEqual(calls.slice(0, Math.max(most, whole.length)));
      most = whole.length;
    }
    expect(most).toBe(2);
    expect(parser.parse(raw.slice(0, raw.lastIndexOf("12") + 1), TOOLS)).toEqual([train, broken]);
  });

  test("takes __proto__ as data", async () => {
    const input = JSON.parse('{"__proto__": {"admin": true}, "extra": {"__proto__": 1}}');
    const { calls } = await readRaw(parser.render([call("find_train", input)]), { parser });
    expect(JSON.stringify(calls[0].input)).toBe(JSON.stringify(input));
    expect(calls[0].input.admin).toBeUndefined();
  });

  test("shows a call in its instructions that it can read", () => {
    const instructions = parser.instructions(TOOLS);
    expect(instructions).toContain("Finds a train");
    expect(parser.parse(instructions)).toEqual([call("tool_name", { parameter_name: "value" })]);
  });

  test("reads a call of a megabyte, four characters at a time", async () => {
    const big = to('a "line" </\n'.repeat(90_000));
    expect((await readRaw(parser.render([big]), { parser, sizes: [4] })).calls).toEqual([big]);
  });
});
