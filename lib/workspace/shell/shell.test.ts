import { createHash } from "node:crypto";
import { memoryWorkspace } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { toolsOn } from "../../../e2e/support/tools/workspace.ts";

const TEXT = "name,city\nZoë,Köln\n";
const OK = "[exit code: 0]";

function setUp(files) {
  const workspace = memoryWorkspace(files);
  const bytes = async (path) => Buffer.from(await workspace.read(path));
  return { bash: (command) => toolsOn(workspace)("bash", { command }), bytes };
}

describe.each([
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-8 with a BOM", (text) => Buffer.from(`\ufeff${text}`)],
])("on %s", (_, save) => {
  test.each([
    "cat f | grep -e ^name -e ö; rg Köln f",
    "cut -d, -f2 < f; cat f | awk -F, '{print $1}'",
    "sort f; uniq f; tac f; rev f; nl f; paste f f",
    "tr ö o < f; head -1 f; tail -1 f; wc -l f; wc -m < f",
    'echo "$(cat f)" é; while read -r line; do echo "$line"; done < f',
  ])("%s is as on UTF-8", async (command) => {
    const clean = await setUp({ f: TEXT }).bash(command);
    expect(clean).toContain(OK);
    expect(await setUp({ f: save(TEXT) }).bash(command)).toBe(clean);
  });

  test("changes keep the encoding", async () => {
    const { bash, bytes } = setUp({ f: save(TEXT), more: "Åsa\n" });
    await bash("sort -r -o f f; echo Jörg >> f; echo é | tee -a f; cat more >> f");
    expect(await bytes("f")).toEqual(save("Zoë,Köln\nname,city\nJörg\né\nÅsa\n"));
  });

  test("copies and checksums keep the bytes", async () => {
    const { bash, bytes } = setUp({ f: save(TEXT) });
    const sum = createHash("md5").update(save(TEXT)).digest("hex");
    expect(await bash("cat f > g; cat f | md5sum; base64 < f")).toBe(
      `${sum}  -\n${save(TEXT).toString("base64")}\n${OK}`,
    );
    expect(await bytes("g")).toEqual(save(TEXT));
  });

  test("joined with UTF-8, it becomes UTF-8", async () => {
    const { bash, bytes } = setUp({ f: save(TEXT), g: "日本\n" });
    await bash("cat g f > h");
    expect(await bytes("h")).toEqual(Buffer.from(`日本\n${TEXT}`));
  });
});

test("text that a file cannot hold is not appended", async () => {
  const { bash, bytes } = setUp({ f: Buffer.from(TEXT, "latin1") });
  expect(await bash("echo 日 >> f")).toContain("nothing was added");
  expect(await bytes("f")).toEqual(Buffer.from(TEXT, "latin1"));
});

test.each([
  ["inside a character", Buffer.from("café au lait"), 4],
  ["in binary data", Buffer.from("e9e8410001ff", "hex"), 3],
])("a file that was split %s is joined again", async (_, whole, at) => {
  const { bash, bytes } = setUp({ a: whole.subarray(0, at), b: whole.subarray(at) });
  await bash("cat a b > c; cat b >> a");
  expect([await bytes("c"), await bytes("a")]).toEqual([whole, whole]);
});

test("jq keeps long numbers, or says that it has not", async () => {
  const json = '{"id":123456789012345678,"x":0.12345678901234567890123}';
  const { bash } = setUp({ a: json, b: "[123456789012345678,123456789012345679]", c: '["123456789012345678"]' });
  expect(await bash("jq -c . a")).toContain(json);
  expect(await bash("cat b | jq -c .")).toContain("have lost digits");
  expect(await bash("jq -c . c")).toBe(`["123456789012345678"]\n${OK}`);
});

test("awk warns when it rounds an id, and not when it passes one on", async () => {
  const { bash } = setUp({ f: "123456789012345678\n" });
  expect(await bash("awk '{print $1+0}' f")).toContain("15 digits");
  expect(await bash("awk '{print $1}' f")).toBe(`123456789012345678\n${OK}`);
});

test("read -a and mapfile keep accents", async () => {
  const command = `mapfile -t m < f; IFS=, read -ra a < g; echo "\${m[1]} \${a[1]}" > out`;
  const { bash, bytes } = setUp({ f: TEXT, g: "é,l'été\n" });
  await bash(command);
  expect(String(await bytes("out"))).toBe("Zoë,Köln l'été\n");
});

test("rows are not limited to 100,000, and a loop that is too long points to awk", async () => {
  const { bash } = setUp({ f: "a,2\n".repeat(120_000) });
  expect(await bash("cut -d, -f2 f | awk '{s+=$1} END {print s}'")).toBe(`240000\n${OK}`);
  expect(await bash("while :; do :; done")).toContain("Use awk");
}, 30_000);

test("a file whose lines end in CR is not taken for one line in silence", async () => {
  expect(await setUp({ f: "a\rb\r" }).bash("wc -l f")).toContain("lines end in CR");
});
