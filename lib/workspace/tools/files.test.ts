import { applyPatch } from "diff";
import fc from "fast-check";
import { textOf } from "tabagent";
import { directoryWorkspace } from "tabagent/node";
import { memoryWorkspace, readText, workspaceTools } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { call, results } from "../../../e2e/support/helpers.ts";
import { backends, openWith, tempFolder, toolsOn } from "../../../e2e/support/tools/workspace.ts";

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const edit = (old_text, new_text, more = {}) => ({ file_path: "f", old_text, new_text, ...more });

describe.each(backends)("on %s", (_, create) => {
  test("read gives numbered lines, and a range of them", async () => {
    const use = toolsOn(create({ f: "a\nb\n\nd\n" }));
    const read = (line_range) => use("read", { file_path: "f", line_range });
    expect(await read()).toBe("1: a\n2: b\n3: \n4: d");
    const expected = { "2-3": "2: b\n3: ", "4-": "4: d", "-2": "1: a\n2: b", 2: "2: b", " 4 - 99": "4: d" };
    for (const [range, text] of Object.entries(expected)) expect(await read(range)).toBe(text);
    for (const range of ["3-2", "0-1", "-0", "x", "1-2-3"]) expect(await read(range)).toContain("Invalid line_range");
    expect(await read("5-")).toContain("the last line is 4");
  });

  test("read says what it cannot show", async () => {
    const limit = 10 * 1024 * 1024;
    const files = {
      "d/bin": Uint8Array.of(0, 1, 2),
      empty: "",
      z: "last",
      big: "x".repeat(limit + 1),
      fits: `${"x".repeat(63)}\n`.repeat(limit / 64),
    };
    const use = toolsOn(create(files));
    const expected = {
      "d/bin": "binary file (3 B)",
      empty: "empty",
      big: "cut at 20 KB",
      d: "directory",
      no: "not found",
    };
    for (const [file_path, text] of Object.entries(expected)) expect(await use("read", { file_path })).toContain(text);
    expect(await use("read", { file_path: "fits", line_range: `${limit / 64}-` })).toMatch(/^163840: x{63}$/);
    expect(await use("grep", { pattern: "^last" })).toBe("z:1: last\n[Skipped, binary: d/bin]");
    expect(await use("grep", { pattern: "xx", path: "big" })).toBe(`big:1: ${"x".repeat(500)}…`);
    expect(await use("edit", { ...edit("a", "b"), file_path: "d/bin" })).toContain("binary");
  });

  test.each([
    ["utf8", "\n"],
    ["utf8", "\r"],
    ["latin1", "\r\n"],
    ["utf16le", "\r\n"],
  ])("grep and read agree on the lines of a file over 10 MB, in %s with %j", async (encoding, end) => {
    const row = (n) => `${n + 1},Müller Straße,${"x".repeat(90)}`;
    const text = (encoding === "utf16le" ? "\ufeff" : "") + numbered(100_000, row).join(end);
    const use = toolsOn(create({ a: "1,M", big: Buffer.from(text, encoding), z: "1,M" }));
    expect(await use("grep", { pattern: "^(1|54321|100000),M" })).toBe(
      `a:1: 1,M\nbig:1: ${row(0)}\nbig:54321: ${row(54_320)}\nbig:100000: ${row(99_999)}\nz:1: 1,M`,
    );
    expect(await use("grep", { pattern: "^(?!\\d+,Müller Straße,x{90}$)", path: "big" })).toBe("No matches found.");
    expect(await use("grep", { pattern: "ü" })).toMatch(/big:100: .*\n\[Truncated at 100/);
    expect(await use("read", { file_path: "big", line_range: "99999-" })).toBe(
      `99999: ${row(99_998)}\n100000: ${row(99_999)}`,
    );
  });

  test("grep names a large file that is binary, or turns so", async () => {
    const use = toolsOn(create({ bin: new Uint8Array(11e6), log: `first\n${`${"x".repeat(99)}\n`.repeat(11e4)}\0` }));
    expect(await use("grep", { pattern: "first" })).toBe(
      "log:1: first\n[Skipped, binary: bin]\n[Searched only in part, since the rest is binary: log]",
    );
  });

  test("write makes folders, and shows a diff", async () => {
    const use = toolsOn(create({}));
    const write = (content) => use("write", { file_path: "./a/é.txt", content });
    expect(await write("1\n")).toBe("Created a/é.txt.\n--- /dev/null\n+++ b/a/é.txt\n@@ -0,0 +1,1 @@\n+1\n");
    expect(await write("2\n")).toBe("Updated a/é.txt.\n--- a/a/é.txt\n+++ b/a/é.txt\n@@ -1,1 +1,1 @@\n-1\n+2\n");
    expect(await write("2\n")).toContain("No changes");
    expect(await use("write", { file_path: "empty", content: "" })).toContain("Created");
    expect(await use("write", { file_path: "a", content: "" })).toContain("directory");
  });

  test("edit needs exactly one match, or replace_all", async () => {
    const workspace = create({ f: "x x x aaa" });
    const use = toolsOn(workspace);
    expect(await use("edit", edit("y", "z"))).toContain("No match");
    expect(await use("edit", edit("x", "z"))).toContain("3 matches");
    expect(await use("edit", edit("aa", "z"))).toContain("2 matches");
    expect(await use("edit", edit("", "z"))).toContain("old_text is empty");
    expect(await use("edit", edit("aaa", "aaa"))).toContain("No changes");
    expect(await readText(workspace, "f")).toBe("x x x aaa");
    await use("edit", edit("x", "$&x$1", { replace_all: true }));
    expect(await readText(workspace, "f")).toBe("$&x$1 $&x$1 $&x$1 aaa");
  });

  test("parallel edits of one file all land, from any set of tools", async () => {
    const workspace = create({ f: numbered(20, (n) => `<${n}>`).join("") });
    await Promise.all(numbered(20, (n) => toolsOn(workspace)("edit", edit(`<${n}>`, `[${n}]`))));
    expect(await readText(workspace, "f")).toBe(numbered(20, (n) => `[${n}]`).join(""));
  });

  test("grep, find and ls look through the tree", async () => {
    const files = {
      "a.ts": "One\n",
      "src/.b.ts": "x\none-two\n",
      "src/(app)/c.md": "x".repeat(2048),
      "src/d.bin": "one\0",
      "node_modules/e.ts": "one",
    };
    const use = toolsOn(create(files));
    const binary = "\n[Skipped, binary: src/d.bin]";
    const skipped = "\n[Skipped, unless given as the path: node_modules]";
    expect(await use("grep", { pattern: "one", case_insensitive: true })).toBe(
      `a.ts:1: One\nsrc/.b.ts:2: one-two${skipped}${binary}`,
    );
    expect(await use("grep", { pattern: "e\\-t", path: "src" })).toBe(`src/.b.ts:2: one-two${binary}`);
    expect(await use("grep", { pattern: "\\p{Ll}", path: "node_modules" })).toBe("node_modules/e.ts:1: one");
    expect(await use("grep", { pattern: "x{2}", path: "src" })).toBe(`src/(app)/c.md:1: ${"x".repeat(500)}…${binary}`);
    expect(await use("grep", { pattern: "(" })).toContain("Invalid regular expression");
    expect(await use("grep", { pattern: "a", path: "no" })).toContain("not found");
    expect(await use("find", { pattern: "*.ts" })).toBe(`a.ts\nsrc/.b.ts${skipped}`);
    expect(await use("find", { pattern: "(app)/*.{md,txt}", path: "src" })).toBe("src/(app)/c.md");
    expect(await use("find", { pattern: "node_modules/**" })).toBe("node_modules/e.ts");
    expect(await use("find", { pattern: "?.rs", path: "src" })).toBe("No files found.");
    expect(await use("ls", {})).toBe("FILE       4 B a.ts\nDIR          - node_modules/\nDIR          - src/");
    expect(await use("ls", { path: "src", recursive: true })).toBe(
      "DIR          - (app)/\nFILE    2.0 KB (app)/c.md\nFILE      10 B .b.ts\nFILE       4 B d.bin",
    );
  });

  test.each([100, 101])("of %i results, grep and find give 100, and say if they cut", async (count) => {
    const use = toolsOn(create(Object.fromEntries(numbered(count, (n) => [`f${n}`, "x"]))));
    for (const text of [await use("grep", { pattern: "x" }), await use("find", { pattern: "f*" })]) {
      expect(text.match(/^f\d+/gm)).toHaveLength(100);
      expect(text.includes("Truncated at 100")).toBe(count > 100);
    }
  });
});

test("parallel edits land through two objects for one directory", async () => {
  const folder = tempFolder({ f: "a b" });
  await Promise.all(["a", "b"].map((old) => toolsOn(directoryWorkspace(folder))("edit", edit(old, "1"))));
  expect(await readText(directoryWorkspace(folder), "f")).toBe("1 1");
});

test("a runaway regex or glob is stopped, and the next search works", async () => {
  const name = "a".repeat(120);
  const use = toolsOn(memoryWorkspace({ [name]: `${name}!` }));
  const texts = await Promise.all([
    use("grep", { pattern: "^(a+)+$" }),
    use("find", { pattern: `${"*a".repeat(20)}b` }),
  ]);
  expect(texts).toEqual(Array(2).fill(expect.stringContaining("The pattern timed out")));
  expect(await use("find", { pattern: "a*" })).toBe(name);
});

test("every diff, however large, turns the old text into the new", async () => {
  const lines = fc.array(fc.constantFrom("a\n", "b\n", "\n", "c"), { maxLength: 12 }).map((each) => each.join(""));
  const property = fc.asyncProperty(lines, lines, lines, lines, fc.boolean(), async (head, old, fresh, tail, large) => {
    const before = `${head}${old}-${tail}`;
    const content = `${head}${large ? "new\n".repeat(1200) : ""}${fresh}+${tail}`;
    const input = { file_path: "f", content };
    const { session } = await openWith(memoryWorkspace({ f: before }), {}, [call("write", input)]);
    const { pending } = await session.send("go").result;
    expect(applyPatch(before, pending[0].details.diff)).toBe(content);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

describe("approval", () => {
  test("reading tools are idempotent and never ask, and the others are neither", () => {
    const tools = workspaceTools(memoryWorkspace());
    const names = (test) => tools.filter(test).map(({ name }) => name);
    expect(names((tool) => tool.idempotent && !tool.needsApproval)).toEqual([
      "read",
      "grep",
      "find",
      "ls",
      "notebook_read",
    ]);
    expect(names((tool) => !tool.idempotent && tool.needsApproval)).toEqual(["write", "edit", "bash", "notebook_edit"]);
  });

  test.each([
    ["write", { file_path: "f", content: '{"cells":[]}\n' }],
    ["edit", edit("{}", "")],
    ["notebook_edit", { file_path: "f", edit_mode: "delete", cell_index: 0 }],
  ])("%s shows its diff before it is applied, and after", async (name, input) => {
    const workspace = memoryWorkspace({ f: '{"cells":[{}]}\n' });
    const { session } = await openWith(workspace, {}, [call(name, input)]);
    const details = { diff: '--- a/f\n+++ b/f\n@@ -1,1 +1,1 @@\n-{"cells":[{}]}\n+{"cells":[]}\n' };
    const { pending } = await session.send("go").result;
    expect(pending).toMatchObject([{ kind: "approval", details }]);
    expect(await readText(workspace, "f")).toBe('{"cells":[{}]}\n');
    await session.answer(pending[0].id, "allow_once").result;
    expect(results(session)[0].details).toEqual(details);
    expect(await readText(workspace, "f")).toBe('{"cells":[]}\n');
  });

  test("nobody is asked about a call that is refused, fails or changes nothing", async () => {
    const { session } = await openWith(memoryWorkspace({ f: "a" }), { denyCommands: ["rm"] }, [
      call("write", { file_path: ".env", content: "" }),
      call("write", { file_path: "../f", content: "" }),
      call("bash", { command: "ls; rm f" }),
      call("edit", edit("b", "c")),
      call("write", { file_path: "f", content: "a" }),
    ]);
    expect((await session.send("go").result).status).toBe("done");
    expect(results(session).map(textOf)).toEqual(
      ["denied", "outside", "denied", "No match", "No changes"].map((text) => expect.stringContaining(text)),
    );
  });

  test("a write that went unasked does not undo a change made since", async () => {
    const files = memoryWorkspace({ f: "a" });
    const read = (path) => files.read(path).finally(() => files.write(path, "changed"));
    const { session } = await openWith({ ...files, read }, {}, [call("write", { file_path: "f", content: "a" })]);
    await session.chat("go");
    expect(await readText(files, "f")).toBe("changed");
  });
});
