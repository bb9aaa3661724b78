import fc from "fast-check";
import { createAgent, textOf } from "tabagent";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { call, calls, results, simple } from "../../../../e2e/support/helpers.ts";
import { ANTHROPIC, CHAT, GEMINI, PROTOCOLS, RESPONSES, talk } from "../../../../e2e/support/providers/protocols.ts";

const formatOf = (body) =>
  body.response_format?.json_schema.schema ??
  body.text?.format.schema ??
  body.output_config?.format?.schema ??
  body.generationConfig?.responseJsonSchema;
const toolSchemaOf = ({ tools: [tool] }) =>
  tool.function?.parameters ??
  tool.parameters ??
  tool.input_schema ??
  tool.functionDeclarations[0].parametersJsonSchema;
const asksInWords = (body) => JSON.stringify(body).includes("Give your final answer as only JSON");

const Weather = z.object({ city: z.string().min(2), degrees: z.number().max(60) });
const weather = { city: "Oslo", degrees: 3 };
const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const Action = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("move"), to: z.tuple([z.number(), z.number()]) }),
  z.object({ kind: z.literal("say"), words: z.string().regex(/^\w+$/) }),
]);
const Point = z.object({ x: z.number() }).meta({ id: "Point" });

const AWKWARD = [
  ["a union at the root", Action, { kind: "move", to: [1, 2] }],
  ["recursion", Tree, { name: "a", children: [{ name: "b", children: [] }] }],
  ["a record", z.object({ scores: z.record(z.string(), z.number()) }), { scores: { a: 1 } }],
  [
    "optional and unknown values",
    z.object({ a: z.string().optional(), b: z.unknown(), c: z.literal(true) }),
    { b: 1, c: true },
  ],
  [
    "a described reference",
    z.object({ from: Point.describe("Start"), to: Point.nullable() }),
    { from: { x: 1 }, to: null },
  ],
  [
    "draft 7",
    {
      $ref: "#/definitions/Root",
      definitions: {
        Root: {
          type: "object",
          properties: { pair: { type: "array", items: [{ $ref: "#/definitions/Id" }] }, rest: { type: "array" } },
        },
        Id: { type: "integer", exclusiveMinimum: 0 },
      },
    },
    { pair: [1], rest: [] },
  ],
  [
    "a reference into a union",
    {
      anyOf: [
        { type: "object", properties: { a: { type: "string" } }, required: ["a"] },
        { type: "object", properties: { b: { $ref: "#/anyOf/0/properties/a" } }, required: ["b"] },
      ],
    },
    { b: "x" },
  ],
];

describe.each(PROTOCOLS)("$name", (protocol) => {
  test("typed output uses the provider's mechanism, after tool steps, and is corrected against the original", async () => {
    const replies = [calls("t"), { text: '{"city":"Oslo","degrees":99}' }, { text: JSON.stringify(weather) }];
    const { session, requests } = await talk(protocol, replies, { tools: [simple("t", () => "3")] });
    expect(await session.send("go", { output: Weather }).result).toMatchObject({ status: "done", output: weather });
    expect(requests.map((body) => [formatOf(body).required, asksInWords(body)])).toEqual(
      Array(3).fill([["city", "degrees"], false]),
    );
    expect(JSON.stringify(formatOf(requests[0]))).toMatch(/maximum\\?":60/);
    expect(textOf(session.messages.at(-2))).toMatch(/degrees: Too big/);
  });

  test.each([...AWKWARD, ["an array", z.array(z.string()), ["a"]], ["an enum", z.enum(["yes", "no"]), "no"]])(
    "an output schema with %s is told to the model one way or the other",
    async (_, output, value) => {
      const { session, requests } = await talk(protocol, [{ text: JSON.stringify(value) }]);
      expect((await session.send("go", { output }).result).output).toEqual(value);
      expect(!!formatOf(requests[0])).toBe(!asksInWords(requests[0]));
    },
  );

  test("an answer is never forbidden by closing a schema that is open", async () => {
    const { session, requests } = await talk(protocol, [{ text: '{"scores":{"a":1}}' }]);
    await session.send("go", { output: AWKWARD[2][1] }).result;
    expect(JSON.stringify(requests[0])).not.toContain('"additionalProperties":false');
  });

  test.each(AWKWARD)("a tool's schema with %s is accepted, and the tool runs", async (_, input, value) => {
    const tools = [simple("t", (given) => given, { input })];
    const { session, requests } = await talk(protocol, [{ calls: [call("t", value)] }], { tools });
    await session.chat("go");
    expect(JSON.parse(textOf(results(session)[0]))).toEqual(value);
    expect(Object.keys(toolSchemaOf(requests[0]).properties)).toEqual(expect.arrayContaining(Object.keys(value)));
  });

  test("input that fits only the adapted schema is refused", async () => {
    const tools = [simple("t", () => "ran", { input: Action })];
    const { session, requests } = await talk(protocol, [{ calls: [call("t", { kind: "say", to: [1, 2] })] }], {
      tools,
    });
    await session.chat("go");
    expect([toolSchemaOf(requests[0]).required, results(session)[0].error]).toEqual([["kind"], "invalid"]);
  });

  test("any schema is accepted, whatever its fields are called, and is left as it was", async () => {
    const name = fc.constantFrom("a", "type", "items", "const", "$ref", "oneOf", "properties", "__proto__");
    const { object } = fc.letrec((tie) => ({
      object: fc
        .dictionary(name, tie("node"), { maxKeys: 3 })
        .map((properties) => ({ type: "object", properties, required: Object.keys(properties) })),
      node: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom({ type: "string", minLength: 1 }, { const: 1 }, { type: "array" }, {}, { $ref: "#" }),
        fc.constantFrom({ $ref: "#/definitions/d", title: "t" }, { type: ["string", "null"], enum: ["a", null] }),
        tie("object"),
        tie("node").map((items) => ({ type: "array", items })),
        fc
          .tuple(fc.constantFrom("anyOf", "oneOf", "allOf"), tie("node"), tie("node"))
          .map(([key, ...of]) => ({ [key]: of })),
      ),
    }));
    const { engine, requests } = await talk(protocol, Array(80).fill({ text: "no", finish: "length" }));
    const property = fc.asyncProperty(object, async (root) => {
      const schema = { ...root, definitions: { d: { type: "number", multipleOf: 2 } } };
      const before = JSON.stringify(schema);
      const session = await createAgent({ engine, tools: [simple("t", () => "", { input: schema })] }).session();
      expect((await session.send("go", { output: schema }).result).error).toBeUndefined();
      expect(Object.keys(toolSchemaOf(requests.at(-1)).properties)).toEqual(root.required);
      expect(JSON.stringify(schema)).toBe(before);
    });
    await fc.assert(property, { seed: 5, numRuns: 80 });
  });
});

test.each([CHAT, RESPONSES])("$name is strict where the schema allows", async (protocol) => {
  const { session, requests } = await talk(protocol, Array(2).fill({ text: JSON.stringify(weather) }));
  for (const output of [Weather, Weather.partial()]) await session.send("go", { output }).result;
  expect(requests.map((body) => (body.text?.format ?? body.response_format.json_schema).strict)).toEqual([true, false]);
});

test("a Claude with no structured output is asked in words", async () => {
  const replies = [{ text: `\`\`\`json\n${JSON.stringify(weather)}\n\`\`\`` }];
  const { session, requests } = await talk(ANTHROPIC, replies, {}, { model: "claude-sonnet-4-20250514" });
  expect([(await session.send("go", { output: Weather }).result).output, asksInWords(requests[0])]).toEqual([
    weather,
    true,
  ]);
});

test.each([
  [GEMINI, { model: "gemini-2.5-flash" }],
  [CHAT, { model: "qwen3", baseURL: "http://localhost:11434/v1" }],
])("where tools and a schema clash, the schema takes over at the correction (%#)", async (protocol, options) => {
  const replies = [calls("t"), { text: "It is cold." }, { text: JSON.stringify(weather) }];
  // The base URL is only a name: every request goes to the test's own server.
  const toServer = (url, init) => fetch(server.url + new URL(url).pathname, init);
  const server = await talk(protocol, replies, { tools: [simple("t", () => "3")] }, { ...options, fetch: toServer });
  expect((await server.session.send("go", { output: Weather }).result).output).toEqual(weather);
  expect(server.requests.map((body) => [!!body.tools, asksInWords(body), !!formatOf(body)])).toEqual([
    [true, true, false],
    [true, true, false],
    [false, false, true],
  ]);
});

test("Gemini gets no schema beside a forced call", async () => {
  const options = { tools: [simple("t", () => "3")], toolChoice: "required" };
  const { session, requests } = await talk(GEMINI, [calls("t"), { text: JSON.stringify(weather) }], options);
  await session.send("go", { output: Weather }).result;
  expect(requests.map((body) => !!formatOf(body))).toEqual([false, true]);
});
