import fc from "fast-check";
import { memoryWorkspace, readText } from "tabagent/workspace";
import { expect, test } from "vitest";
import { toolsOn } from "../../../../e2e/support/tools/workspace.ts";

const outputs = [
  { output_type: "stream", name: "stdout", text: ["a\n", "b\n"] },
  { output_type: "display_data", data: { "image/png": "AAAA", "text/plain": "<Figure>" } },
  { output_type: "execute_result", data: { "application/json": { n: 1 } } },
  { output_type: "error", ename: "KeyError", evalue: "'k'", traceback: ["\x1b[0;31mline 1\x1b[0m"] },
];
const title = { cell_type: "markdown", id: "cell-2", metadata: {}, source: "# Title" };
const code = {
  cell_type: "code",
  execution_count: 3,
  id: "b",
  metadata: { tags: ["t"] },
  outputs,
  source: ["x\n", "y"],
};

/** As Jupyter saves it, with numbers and a key order that JavaScript's own JSON would not keep. */
const save = (...cells) =>
  `${JSON.stringify({ cells, metadata: "M", nbformat: 4, nbformat_minor: 5 }, null, 1)}\n`.replace(
    '"M"',
    '{"z": 1.0, "1": 12345678901234567890, "__proto__": "\\u00e9"}',
  );

async function edited(text, input) {
  const workspace = memoryWorkspace({ n: text });
  const result = await toolsOn(workspace)("notebook_edit", { file_path: "n", ...input });
  return result.startsWith("Error") ? result : Buffer.from(await workspace.read("n")).toString();
}

test("notebook_read shows cells with their outputs", async () => {
  expect(await toolsOn(memoryWorkspace({ n: save(title, code) }))("notebook_read", { file_path: "n" })).toBe(
    "[Cell 0: markdown, id cell-2]\n# Title\n\n[Cell 1: code, id b]\nx\ny\n[Output]\na\nb\n" +
      "[Output]\n<Figure>\n(image/png, not shown)\n[Output]\n{\"n\":1}\n[Output]\nKeyError: 'k'\nline 1",
  );
});

test("notebook_read shows or names every form of an output, and attachments", async () => {
  const rich = [
    { "text/plain": "<IPython.core.display.HTML object>", "text/html": "<b>42</b>" },
    { "text/plain": "x**3", "text/latex": "$x^3$" },
    { "text/plain": "a b", "text/html": "<table>" },
    { "text/plain": "<JSON object>", "application/json": ["a", 1] },
  ].map((data) => ({ output_type: "display_data", data }));
  const cells = [
    { ...title, attachments: { "plan.png": {} } },
    { ...code, outputs: rich },
    { cell_type: "raw", source: "as is" },
  ];
  const said = await toolsOn(memoryWorkspace({ n: save(...cells) }))("notebook_read", { file_path: "n" });
  for (const part of [
    "(attachment plan.png",
    "<b>42</b>",
    "$x^3$",
    "a b\n(text/html, not shown)",
    '["a",1]',
    "raw]\nas is",
  ])
    expect(said).toContain(part);
});

const added = { cell_type: "code", execution_count: null, id: "cell-3", metadata: {}, outputs: [], source: ["é"] };
const asText = { cell_type: "raw", id: "b", metadata: code.metadata, source: ["é"] };

test.each([
  [{ cell_index: 1, new_source: "1\n2" }, [title, { ...code, source: ["1\n", "2"] }]],
  [{ cell_id: "b", new_source: "é", cell_type: "raw" }, [title, asText]],
  [{ cell_index: 0, new_source: "# Title" }, [title, code]],
  [{ edit_mode: "insert", cell_index: 0, new_source: "é" }, [added, title, code]],
  [{ edit_mode: "insert", new_source: "é" }, [title, code, added]],
  [{ edit_mode: "delete", cell_index: 0 }, [code]],
  [{ edit_mode: "delete", cell_id: "b" }, [title]],
])("notebook_edit %j keeps every other byte", async (input, cells) => {
  expect(await edited(save(title, code), input)).toBe(save(...cells));
  const onWindows = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`;
  expect(await edited(onWindows(save(title, code)), input)).toBe(onWindows(save(...cells)));
});

test("bad input gets a clear error", async () => {
  for (const cell_index of [-1, 1])
    expect(await edited(save(code), { cell_index, new_source: "" })).toContain("has 1 cells");
  expect(await edited(save(code), { edit_mode: "delete" })).toContain("No cell is named");
  expect(await edited(save(code), { cell_index: 0 })).toContain("give new_source");
  expect(await edited("{", { cell_index: 0 })).toContain("not valid JSON");
  expect(await edited('{"worksheets": []}', { cell_index: 0 })).toContain("format 4");
});

test("any notebook, in any layout, gets just the change asked for", async () => {
  const cell = fc.record({ metadata: fc.jsonValue(), source: fc.constant("old"), 'a "]:\\': fc.string() });
  const edits = fc.tuple(fc.constantFrom("replace", "insert", "delete"), fc.nat());
  const indent = fc.constantFrom(0, 1, 4, "\t");
  const property = fc.asyncProperty(
    fc.array(cell, { maxLength: 3 }),
    fc.jsonValue(),
    edits,
    indent,
    async (cells, metadata, [mode, n], space) => {
      const text = JSON.stringify({ metadata, cells }, null, space);
      const edit_mode = cells.length ? mode : "insert";
      const cell_index = n % (cells.length + Number(edit_mode === "insert"));
      const workspace = memoryWorkspace({ n: text });
      await toolsOn(workspace)("notebook_edit", { file_path: "n", edit_mode, cell_index, new_source: "é" });
      const expected = JSON.parse(text);
      if (edit_mode === "replace") expected.cells[cell_index].source = ["é"];
      else if (edit_mode === "delete") expected.cells.splice(cell_index, 1);
      else expected.cells.splice(cell_index, 0, { ...added, id: undefined });
      expect(await readText(workspace, "n")).toBe(JSON.stringify(expected, null, space));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
