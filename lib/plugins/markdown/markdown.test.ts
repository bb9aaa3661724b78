import fc from "fast-check";
import { instructionFiles, skills, templates } from "tabagent/plugins";
import { memoryWorkspace } from "tabagent/workspace";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { open } from "../../../e2e/support/helpers.ts";

const read = (text) => skills({ workspace: memoryWorkspace({ "skills/a.md": text }), onProblem() {} });
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a BOM", (text) => `\ufeff${text}`],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["UTF-16LE", (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16BE", (text) => utf16(`\ufeff${text}`).swap16()],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
  ["blank lines and trailing spaces", (text) => `\n\n${text.replaceAll("---", "---  ")}\n\n`],
])("skill, template and instruction files may have %s", async (_, save) => {
  const file = save("---\ndescription: Café\nmode: replace\n---\nCrème\nbrûlée\n");
  const workspace = memoryWorkspace({ "skills/a.md": file, "templates/a.md": file, "SYSTEM.md": file });
  const expected = { name: "a", description: "Café", body: "Crème\nbrûlée" };
  expect((await skills({ workspace })).skills).toMatchObject([expected]);
  expect((await templates({ workspace })).templates.at(-1)).toEqual(expected);
  const { session, engine } = await open(["ok"], { instructions: "Base", plugins: [instructionFiles({ workspace })] });
  await session.chat("go");
  expect(engine.requests[0].instructions).toBe(expected.body);
});

test.each([
  [
    "description: Use when: a PDF is open\ntriggers: [pdf, 404]",
    { description: "Use when: a PDF is open", triggers: ["pdf", "404"] },
  ],
  [
    "description: Use when: one\n  or two\ntriggers: a b, c",
    { description: "Use when: one or two", triggers: ["a b", "c"] },
  ],
  ["description: >\n  One\n  two\ntriggers:\n- x\n- no", { description: "One two", triggers: ["x", "no"] }],
  ["# Note\nName: 1.10\ndescription: `x` it\nhint: [file] [line]", { name: "1.10", description: "`x` it" }],
  ["name:\u00a0b\ndescription:\u00a0d", { name: "b", description: "d" }],
  ["description: d\ntriggers:\n__proto__:\n  name: evil", { name: "a", triggers: [] }],
])("front matter as people write it: %j", async (header, expected) => {
  expect((await read(`---\n${header}\n---\nBody\n---\nMore`)).skills).toMatchObject([
    { ...expected, body: "Body\n---\nMore" },
  ]);
});

test.each([
  ["---\nname: a\ndescription: [open\n---", /not valid YAML.* line 3/],
  ["---\ndescription: never closed", /between two --- lines/],
  ["---\ndescription: {a: b}\n---", /"description" must be text/],
  ["---\ndescription: d\ntriggers: {a: b}\n---", /"triggers" must be a list/],
  [`---\ndescription: ${"x".repeat(70_000)}\n---`, /front matter is over/],
  [`---\ndescription: ${"[".repeat(20_000)}\n---`, /not valid YAML/],
  ["x".repeat(5_000_000), /over 4 MB/],
  [new Uint8Array([137, 80, 0, 0, 1, 2]), /not a text file/],
])("broken file %# is reported by name", async (text, reason) => {
  expect((await read(text)).problems).toEqual([{ file: "skills/a.md", message: expect.stringMatching(reason) }]);
});

test("front matter that a YAML library wrote reads back", async () => {
  const phrase = fc
    .string({ unit: "grapheme", minLength: 1 })
    .map((text) => text.replace(/\s+/g, " ").trim())
    .filter(Boolean);
  const fields = fc.record({ name: phrase, description: phrase, triggers: fc.array(phrase) });
  const property = fc.asyncProperty(fields, phrase, async (skill, body) => {
    expect((await read(`---\n${stringify(skill)}---\n${body}`)).skills).toMatchObject([{ ...skill, body }]);
  });
  await fc.assert(property, { seed: 7, numRuns: 300 });
});

test("any file gives a skill or a problem", async () => {
  const pieces = [
    "---\n",
    "\n",
    "description: ",
    "triggers:",
    " ",
    "- ",
    "[",
    "]",
    "{",
    '"',
    "&a ",
    "*a",
    "!!x ",
    "#",
    ": ",
    "x",
    "\t",
  ];
  const property = fc.asyncProperty(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 20 }), async (text) => {
    const { skills, problems } = await read(`---\ndescription: ${text}\n---\n`);
    expect(skills.length + problems.length).toBe(1);
    for (const { message } of problems) expect(message).toMatch(/^Cannot use skills\/a\.md\. Its? /);
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
});
