import { execFile, execFileSync } from "node:child_process";
import { promisify } from "node:util";
import { directoryWorkspace } from "tabagent/node";
import { memoryWorkspace, readText, workspaceTools } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { call, results } from "../../../e2e/support/helpers.ts";
import { backends, openWith, tempFolder, toolsOn } from "../../../e2e/support/tools/workspace.ts";

const isWindows = process.platform === "win32";

describe.each(isWindows ? backends.slice(0, 1) : backends)("bash on %s", (_, create) => {
  function setUp(files = {}) {
    const workspace = create(files);
    const bash = (command, more = {}) => toolsOn(workspace, { exec: true })("bash", { command, ...more });
    return { workspace, bash };
  }

  test("gives stdout, stderr and the exit code, on the same files", async () => {
    const { workspace, bash } = setUp({ "d/a": "é\n" });
    const command = "cat a | tee b; cat <<E >> b\n  two\nE\necho bad >&2; echo no > /dev/null; exit 3";
    expect(await bash(command, { working_directory: "d" })).toBe("é\n[stderr]\nbad\n[exit code: 3]");
    expect(await readText(workspace, "d/b")).toBe("é\n  two\n");
    expect(await bash("cat")).toBe("[exit code: 0]");
    expect(await bash("ls", { working_directory: ".." })).toContain("outside the workspace");
    expect(await bash("ls", { working_directory: "d/a" })).toContain("needs a directory");
  });

  test("moves, copies and removes, and leaves no litter", async () => {
    const { workspace, bash } = setUp({ "a/b/c": "1\n" });
    const command =
      "mv a A && cp -r A z && rm -r A/b && rmdir A && t=$(mktemp) && cp z/b/c $t && diff $t <(echo 1) && rm $t";
    expect(await bash(command)).toBe("[exit code: 0]");
    expect(await bash("sed s/1/2/ z/b/c > tmp && mv tmp z/b/c && cat z/b/c")).toBe("2\n[exit code: 0]");
    expect(await bash("rmdir z 2>/dev/null || find . -type f")).toBe("./z/b/c\n[exit code: 0]");
    expect(await workspace.list("")).toEqual([{ name: "z", type: "directory" }]);
  });

  test.each([
    'cd d; rm -rf "$UNSET"',
    "cd d; rm -rf . ./",
    "cd d/e; rm -rf ..",
    'cd d; find "" -delete',
    'cd d; mv "" ../z',
    "cd d; mv . ../z",
    "mv a old/; mv b old/",
    "cp a old/",
    "mv d other",
  ])("changes nothing: %s", async (command) => {
    const { bash } = setUp({ a: "1", b: "2", "d/e/f": "3", "other/d/e/f": "4" });
    await bash(command);
    expect(await bash("find . -type f | sort; cat a b d/e/f other/d/e/f")).toBe(
      "./a\n./b\n./d/e/f\n./other/d/e/f\n1234\n[exit code: 0]",
    );
  });

  test("sed -i.bak keeps a copy", async () => {
    const { bash } = setUp({ a: "1\n", b: "1\n" });
    expect(await bash("sed -i.bak s/1/2/ a b; sed -i.old -e s/2/3/ a; cat a a.old a.bak b b.bak")).toBe(
      "3\n2\n1\n2\n1\n[exit code: 0]",
    );
  });

  test.each([
    'while IFS= read -r line; do echo "$line"; done < in > out',
    'cat in | while read -p "a b" one two; do echo "$one $two"; done > out',
    'while read -r line <&3; do echo "$line"; done 3< in > out',
    'set -e; ! read none < /dev/null; while read -r line; do echo "$line"; done < in > out',
    'ls *.txt | while read name; do cp "$name" out; done',
    `find . -name "*.txt" -print0 | while read -d $'\\0' name; do cp "$name" out; done`,
  ])("read keeps characters outside ASCII: %s", async (command) => {
    const text = "café l'été $(x)\n✓ à\n";
    const { workspace, bash } = setUp({ in: text, "é.txt": text });
    expect(await bash(command)).toBe("[exit code: 0]");
    expect(await readText(workspace, "out")).toBe(text);
  });

  test("cuts output at 100 KB between characters, and keeps the error", async () => {
    const { bash } = setUp({ f: `x${"😀".repeat(60_000)}` });
    const [output, ...rest] = (await bash("cat f; echo bad >&2")).split("\n");
    expect(output).toBe(`x${"😀".repeat(24_998)}`);
    expect(rest).toEqual(["[Truncated: the output is over 100 KB]", "[stderr]", "bad", "[exit code: 0]"]);
  });

  test.each(["sleep 600", "awk 'BEGIN { while (1) for (i = 0; i < 90000; i++) x++ }'"])(
    "times out: %s",
    async (command) => {
      const { workspace, bash } = setUp();
      const input = { command: `${command}; touch late`, timeout_ms: 200 };
      const { session } = await openWith(workspace, { exec: true, needsApproval: false }, [call("bash", input)]);
      await session.chat("go");
      expect(results(session)).toMatchObject([
        { error: "timeout", content: [{ text: expect.stringContaining("200 ms") }] },
      ]);
      expect(await bash("ls")).toBe("[exit code: 0]");
    },
  );

  test("parallel commands keep their own state, and their appends all land", async () => {
    const { workspace, bash } = setUp();
    await Promise.all(["a", "b"].map((name) => bash(`x=${name}; for i in 1 2 3 4 5; do printf $x >> log; done`)));
    expect([...(await readText(workspace, "log"))].sort().join("")).toBe("aaaaabbbbb");
    expect(await bash('echo "[$x]"')).toBe("[]\n[exit code: 0]");
  });
});

test.each([
  ["sed -i s/b/c/ data", "is a binary file"],
  ["ln -sf a data", "has no links"],
])("the simulated shell refuses what would destroy a file: %s", async (command, reason) => {
  const data = Uint8Array.of(0, 255, 98, 10);
  const workspace = memoryWorkspace({ a: "", data });
  expect(await toolsOn(workspace)("bash", { command })).toContain(reason);
  expect(await workspace.read("data")).toEqual(data);
});

test("the tool's own timeout leaves room for the longest timeout_ms", () => {
  const bash = workspaceTools(memoryWorkspace()).find(({ name }) => name === "bash");
  expect(bash.timeoutMs).toBeGreaterThan(bash.input.properties.timeout_ms.maximum);
});

test("a rename that only changes case keeps the file, where the disk ignores case", async () => {
  const files = memoryWorkspace({ a: "text" });
  const folded = Object.entries(files).map(([name, method]) => [
    name,
    (path, data) => method(path.toLowerCase(), data),
  ]);
  const bash = (command) => toolsOn(Object.fromEntries(folded))("bash", { command });
  expect(await bash("mv a A")).toBe("[exit code: 0]");
  expect(await bash("mkdir d; mv d D")).toContain("into itself");
  expect(await readText(files, "a")).toBe("text");
});

test("the workers do not keep Node alive", async () => {
  const program = `
    import { memoryWorkspace, workspaceTools } from "tabagent/workspace";
    for (const tool of workspaceTools(memoryWorkspace({ a: "b" })).filter(({ name }) => /grep|bash/.test(name)))
      console.log(JSON.stringify(await tool.run({ pattern: "b", command: "ls" }, new AbortController())));`;
  const { stdout } = await promisify(execFile)("node", ["--input-type=module", "-e", program]);
  expect(stdout).toMatch(/^"a:1: b"\n.*exit code: 0/);
});

describe.skipIf(isWindows)("the real shell", () => {
  /** A zombie has ended, and only waits to be collected. */
  const isRunning = (pid) => new RegExp(`^ *${pid} +[^Z ]`, "m").test(execFileSync("ps", ["-A", "-o", "pid=,stat="]));

  test("is off unless switched on", () => {
    expect(workspaceTools(directoryWorkspace(tempFolder())).map(({ name }) => name)).not.toContain("bash");
  });

  test("gets the environment that it is given", async () => {
    const workspace = directoryWorkspace(tempFolder(), { env: { PATH: process.env.PATH, ONLY: "this" } });
    expect(await toolsOn(workspace, { exec: true })("bash", { command: "echo $ONLY$VITEST" })).toBe(
      "this\n[exit code: 0]",
    );
  });

  test.each(["a timeout", "an abort", "the shell's end"])("%s kills the whole group", async (cause) => {
    const workspace = directoryWorkspace(tempFolder());
    const command = `(trap '' TERM; exec sleep 600) & echo $! > pid; ${cause === "the shell's end" ? "" : "wait"}`;
    const input = { command, timeout_ms: cause === "a timeout" ? 2000 : 600_000 };
    const { session } = await openWith(workspace, { exec: true, needsApproval: false }, [call("bash", input)]);
    const run = session.send("go");
    await expect.poll(() => readText(workspace, "pid"), { timeout: 30_000 }).toMatch(/^\d+\n$/);
    const pid = Number(await readText(workspace, "pid"));
    if (cause === "an abort") {
      expect(isRunning(pid)).toBe(true);
      run.abort();
    }
    await run.result;
    await expect.poll(() => isRunning(pid), { timeout: 30_000 }).toBe(false);
  });
});
