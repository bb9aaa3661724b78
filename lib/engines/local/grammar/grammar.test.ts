// What the grammar accepts, put to xgrammar directly: through a model, only the values that it happens to write show.
import { Validator } from "@cfworker/json-schema";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { createRules } from "../../../../dist/engines/local/grammar/ebnf.js";
import { valuesOf } from "../../../../dist/engines/local/grammar/schema.js";
import { createMatcher } from "../../../../dist/engines/local/worker/matcher.js";
import { toBytes } from "../../../../dist/engines/local/worker/vocabulary.js";

vi.setConfig({ testTimeout: 300_000 }); // Hundreds of grammars take long to compile on a busy machine.

async function acceptor(schema) {
  const rules = createRules();
  const matcher = await createMatcher(rules.finish(valuesOf(schema, rules)));
  return (text, bytes = toBytes(text)) => {
    matcher.reset();
    if (!matcher.allows(bytes)) return false;
    matcher.accept(bytes);
    return matcher.isComplete();
  };
}

async function expectAgreement(schema, values) {
  const accepts = await acceptor(schema);
  const validator = new Validator(structuredClone(schema), "2020-12");
  for (const value of values) {
    expect([value, accepts(JSON.stringify(value))]).toEqual([value, validator.validate(value).valid]);
  }
}

test("a bounded number is accepted exactly when it is within its bounds", async () => {
  const number = fc.tuple(fc.integer({ min: -1500, max: 1500 }), fc.constantFrom(1, 10, 1000)).map(([a, b]) => a / b);
  const schema = fc
    .tuple(fc.constantFrom("integer", "number"), number, number, fc.boolean(), fc.boolean(), fc.nat(3))
    .map(([type, a, b, openLow, openHigh, sides]) => ({
      type,
      ...(sides !== 1 && { [openLow ? "exclusiveMinimum" : "minimum"]: Math.min(a, b) }),
      ...(sides !== 2 && {
        [openHigh ? "exclusiveMaximum" : "maximum"]: Math.max(a, b, Math.ceil(Math.min(a, b)) + 2),
      }),
    }));
  const near = schema.chain((bounds) => {
    const edges = Object.values(bounds).filter((bound) => typeof bound === "number");
    const values = edges.flatMap((edge) => [-1, -0.001, 0, 0.001, 1].map((step) => Number((edge + step).toFixed(3))));
    return fc.array(number, { minLength: 20 }).map((others) => [bounds, [...values, ...others]]);
  });
  await fc.assert(
    fc.asyncProperty(near, ([bounds, values]) => expectAgreement(bounds, values)),
    { seed: 1, numRuns: 150 },
  );
});

test("a string is accepted exactly when it matches its pattern", async () => {
  const atom = fc.constantFrom(
    "a",
    "b",
    ".",
    "\\d",
    "\\W",
    "[a-c]",
    "[^a]",
    '"',
    "\\\\",
    "é",
    "(a|bc)",
    "(?:b|)",
    "\\.",
    "\\n",
    "[\\]-]",
  );
  const piece = fc
    .tuple(atom, fc.constantFrom("", "", "?", "*", "+?", "{2}", "{1,2}", "{2,}"))
    .map((parts) => parts.join(""));
  const branch = fc
    .tuple(fc.constantFrom("", "^"), fc.array(piece, { minLength: 1, maxLength: 3 }), fc.constantFrom("", "$"))
    .map((parts) => parts.flat().join(""));
  const pattern = fc.array(branch, { minLength: 1, maxLength: 2 }).map((branches) => branches.join("|"));
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'abc1."\\é\n]'), maxLength: 4 }), { minLength: 40 });
  const property = fc.asyncProperty(pattern, texts, (pattern, texts) =>
    expectAgreement({ type: "string", pattern }, texts),
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("an enum takes its own values and no others, however alike they are", async () => {
  const words = fc.array(fc.string({ unit: fc.constantFrom("a", "b"), maxLength: 4 }), { minLength: 1, maxLength: 8 });
  const all = [1, 2, 3, 4, 5].flatMap((length) =>
    Array.from({ length: 2 ** length }, (_, n) =>
      n.toString(2).padStart(length, "0").replaceAll("0", "a").replaceAll("1", "b"),
    ),
  );
  await fc.assert(
    fc.asyncProperty(words, (values) => expectAgreement({ enum: values }, all)),
    { seed: 1 },
  );
});

test("an empty schema accepts any JSON", async () => {
  const accepts = await acceptor({});
  const isPlain = (text) => !/\d{21}|e[+-]\d{3}/.test(text);
  fc.assert(
    fc.property(fc.json({ stringUnit: "grapheme" }).filter(isPlain), (text) => accepts(text)),
    { seed: 1 },
  );
});

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const shapes = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("a"), n: z.int() }),
  z.object({ kind: z.literal("b") }),
]);

test.each([
  ["escapes within a length limit", z.string().min(1).max(3), ["", "a", '\n"\\', "😀😀😀", "abcd"]],
  ["a long limit", z.string().max(2000), ["a".repeat(2000), "a".repeat(2001)]],
  [
    "optional properties",
    z.object({ a: z.null().optional(), b: z.null(), c: z.null().optional() }),
    [{}, { b: null }, { a: null, b: null, c: null }, { a: null, c: null }, { b: null, d: 1 }],
  ],
  [
    "recursion",
    Tree,
    [
      { name: "a", children: [{ name: "b", children: [] }] },
      { name: "a", children: [{}] },
    ],
  ],
  ["a union", shapes, [{ kind: "a", n: -5 }, { kind: "a", n: 0.5 }, { kind: "b" }, { kind: "b", n: 1 }]],
  ["a record", z.record(z.string(), z.boolean()), [{}, { a: true, b: false }, { a: 1 }]],
  ["array lengths", z.array(z.boolean()).min(2).max(3), [[], [true], [true, false], [true, true, true, true]]],
  [
    "a tuple",
    z.tuple([z.string(), z.null()]),
    [
      ["a", null],
      [null, "a"],
    ],
  ],
  ["a nullable", z.string().nullable(), [null, "a", 1]],
  ["zod's date", z.iso.date(), ["2024-02-29", "2023-02-29", "2024-13-01"]],
  ["a format", { type: "string", format: "date" }, ["2024-02-29", "2023-02-29", "2023-04-31", "2023-12-31"]],
  ["allOf", { allOf: [{ type: "string" }, { maxLength: 1 }] }, ["a", "ab", 1]],
  [
    "__proto__",
    JSON.parse('{"type":"object","properties":{"__proto__":{"type":"null"}},"required":["__proto__"]}'),
    [JSON.parse('{"__proto__":null}'), JSON.parse('{"__proto__":1}')],
  ],
])("%s", (_, schema, values) => expectAgreement(schema._zod ? z.toJSONSchema(schema) : schema, values));

test("what a grammar cannot say is left free", async () => {
  expect((await acceptor({ type: "string", pattern: "^(?!a)\\p{L}$" }))('"a1"')).toBe(true);
  expect((await acceptor({ type: "array", uniqueItems: true }))("[1,1]")).toBe(true);
  expect((await acceptor({ $ref: "https://example.com/schema" }))("1")).toBe(true);
});

test("raw control characters and broken UTF-8 are refused", async () => {
  const accepts = await acceptor({ type: "string" });
  for (const bytes of ["\t", "\n", "\0", "\xc0\x80", "\xed\xa0\x80", "\x80", "\xc3"])
    expect(accepts("", `"${bytes}"`)).toBe(false);
});
