import fc from "fast-check";
import { decodeText, memoryWorkspace, readText } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { toolsOn } from "../../e2e/support/tools/workspace.ts";

const CLEAN = "café “one”\n5 € two\nlast\n";
const WINDOWS = { "“": "\x93", "”": "\x94", "€": "\x80" };
const utf16 = (text) => Buffer.from(text, "utf16le");

const FORMS = Object.entries({
  "UTF-8": (text) => Buffer.from(text),
  "a BOM": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => utf16(`\ufeff${text}`),
  "UTF-16BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16LE with no BOM": utf16,
  "UTF-16BE with no BOM": (text) => utf16(text).swap16(),
  "Windows-1252": (text) =>
    Buffer.from(
      text.replace(/[“”€]/g, (char) => WINDOWS[char]),
      "latin1",
    ),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16 and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "no final newline": (text) => Buffer.from(text.trimEnd()),
});

describe.each(FORMS)("a file with %s", (form, save) => {
  const setUp = () => {
    const workspace = memoryWorkspace({ f: save(CLEAN) });
    return { use: toolsOn(workspace), bytes: async () => Buffer.from(await workspace.read("f")) };
  };

  test("reads and searches as a clean one", async () => {
    const { use } = setUp();
    expect(await use("read", { file_path: "f" })).toBe("1: café “one”\n2: 5 € two\n3: last");
    expect(await use("grep", { pattern: "^café|€ two$" })).toBe("f:1: café “one”\nf:2: 5 € two");
  });

  test("keeps its form through an edit", async () => {
    const { use, bytes } = setUp();
    await use("edit", { file_path: "f", old_text: "two\nlast\n", new_text: "$& é\n€\nend\n" });
    expect(await bytes()).toEqual(save("café “one”\n5 € $& é\n€\nend\n"));
  });

  if (form === "no final newline") return;

  test("keeps its form through a write", async () => {
    const { use, bytes } = setUp();
    expect(await use("write", { file_path: "f", content: CLEAN })).toContain("No changes");
    await use("write", { file_path: "f", content: "new €\ntext\n" });
    expect(await bytes()).toEqual(save("new €\ntext\n"));
  });

  test("keeps its form through sed -i", async () => {
    const { use, bytes } = setUp();
    await use("bash", { command: "sed -i s/café/thé/ f" });
    expect(await bytes()).toEqual(save(CLEAN.replace("café", "thé")));
  });
});

test("the shell shows a UTF-16 or Windows-1252 file as text, and copies its bytes", async () => {
  for (const [, save] of FORMS.filter(([form]) => ["UTF-16LE", "Windows-1252"].includes(form))) {
    const workspace = memoryWorkspace({ f: save(CLEAN) });
    expect(await toolsOn(workspace)("bash", { command: "cat f; cat f > g; cp g h" })).toBe(`${CLEAN}[exit code: 0]`);
    expect(Buffer.from(await workspace.read("h"))).toEqual(save(CLEAN));
  }
});

test("a character that Windows-1252 lacks is never lost", async () => {
  const workspace = memoryWorkspace({ f: Buffer.from("caf\xe9", "latin1") });
  const use = toolsOn(workspace);
  expect(await use("edit", { file_path: "f", old_text: "caf", new_text: "日" })).toContain('Windows-1252, has no "日"');
  expect(await readText(workspace, "f")).toBe("café");
  expect(await use("write", { file_path: "f", content: "日é" })).toContain("becomes UTF-8");
  expect(await readText(workspace, "f")).toBe("日é");
});

test("a stray byte does not spoil a UTF-8 file, and is kept", async () => {
  const save = (word) => Buffer.concat([Buffer.from(`${word} 💀 \ufffd é `), Buffer.of(0xe9), Buffer.from(" ü ö\n")]);
  const workspace = memoryWorkspace({ f: save("été") });
  const use = toolsOn(workspace);
  expect(await readText(workspace, "f")).toBe("été 💀 \ufffd é \ufffd ü ö\n");
  expect(await use("edit", { file_path: "f", old_text: "été", new_text: "日本" })).not.toMatch(/\p{Surrogate}/u);
  await use("bash", { command: "sed -i s/日本/語/ f" });
  expect(Buffer.from(await workspace.read("f"))).toEqual(save("語"));
});

test("read warns of another code page", async () => {
  const use = toolsOn(memoryWorkspace({ f: Buffer.from("cff0e8e2e5f2", "hex") }));
  expect(await use("read", { file_path: "f" })).toContain("another code page");
});

test("an edit leaves mixed line ends as they are", async () => {
  const workspace = memoryWorkspace({ f: "a\r\nb\nc\r\nd\re" });
  await toolsOn(workspace)("edit", { file_path: "f", old_text: "c\nd", new_text: "1\n2" });
  expect(Buffer.from(await workspace.read("f")).toString()).toBe("a\r\nb\n1\r\n2\re");
});

test("a name matches in either Unicode form", async () => {
  const path = `${"été".normalize("NFD")}/café.txt`;
  const workspace = memoryWorkspace({ [path]: "a" });
  const use = toolsOn(workspace);
  await use("edit", { file_path: "été/café.txt", old_text: "a", new_text: "b" });
  expect(await readText(workspace, path)).toBe("b");
  expect(await use("find", { pattern: "été/*" })).toBe(path);
});

test.each([
  ["a PNG", "89504e470d0a1a0a0000000d49484452"],
  ["zeros", "00000000"],
  ["16-bit numbers", "0100020003000400"],
  ["a short run of bytes", "ff01fe02"],
  ["a BOM before half a character", "fffe410000d8"],
])("%s is binary", (_, hex) => expect(decodeText(Buffer.from(hex, "hex"))).toBeUndefined());

test("any text decodes from any Unicode form", () => {
  const text = fc.string({ unit: "binary" }).map((each) => each.replaceAll("\0", ""));
  const property = fc.property(text, fc.constantFrom(...FORMS.slice(1, 4)), (each, [, save]) => {
    expect(decodeText(save(each))).toBe(each.replace(/\r\n?/g, "\n"));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("an edit changes no byte outside its match", async () => {
  const piece = fc.oneof(fc.uint8Array({ min: 32, maxLength: 3 }), fc.constant(Buffer.from("é💀\ufffd日")));
  const bytes = fc.array(piece).map((pieces) => Buffer.concat(pieces));
  const property = fc.asyncProperty(bytes, bytes, async (head, tail) => {
    const around = (text) => Buffer.concat([Buffer.from("."), head, Buffer.from(text), tail]);
    const workspace = memoryWorkspace({ f: around("<old>") });
    await toolsOn(workspace)("edit", { file_path: "f", old_text: "<old>", new_text: "<new one>" });
    expect(Buffer.from(await workspace.read("f"))).toEqual(around("<new one>"));
  });
  await fc.assert(property, { seed: 1 });
});
