import fc from "fast-check";
import { directoryWorkspace } from "tabagent/node";
import { memoryWorkspace, readText, workspaceTools } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { backends, tempFolder, toolsOn } from "../../../e2e/support/tools/workspace.ts";

const holding = (text, paths) => Object.fromEntries(paths.map((path) => [path, text]));

describe.each(backends)("path rules on %s", (_, create) => {
  const secrets = [".env", "app/.env.local", ".env.example.bak", ".ENV.prod", ".ssh/config", "k/id_rsa", "k/.x/a.pem"];
  const denied = ["private/a", "x/private/.b", "a.log", "app/[id]/a", "app/(admin)/a"];

  test.each([
    ["the default", {}, secrets, [".env.example", "k/keyboard.ts"]],
    ["other env files", {}, ["prod.env", ".env-prod", ".env_local", ".env~", ".dev.vars"], [".env-sample", "env.ts"]],
    ["a doubled slash", { denyPaths: ["a//b"] }, ["a/b"], ["b"]],
    ["deny", { denyPaths: ["private/", "*.log", "app/[id]", "/app/(admin)/**"] }, [...denied, ".env"], ["a.txt"]],
    [
      "allow",
      { allowPaths: ["src/**", "/docs/*.md"] },
      ["a", "src2/a", "docs/a.txt", "src/.env"],
      ["docs/a.md", "src/.a/b"],
    ],
    ["deny over allow", { allowPaths: ["src"], denyPaths: ["src/b"] }, ["src/b/c"], ["src/a"]],
    ["no secrets", { denySecrets: false, denyPaths: ["a"] }, ["a"], [".env"]],
  ])("%s", async (_, options, hidden, shown) => {
    const workspace = create({ ...holding("hidden", hidden), ...holding("shown", shown) });
    const use = toolsOn(workspace, options);
    for (const path of hidden) {
      const input = { file_path: `src/../${path}`, content: "", old_text: "hidden", new_text: "", cell_index: 0 };
      for (const name of ["read", "write", "edit", "notebook_read", "notebook_edit"])
        expect(await use(name, input)).toContain("Permission denied");
      expect(await use("grep", { pattern: ".", path })).toContain("Permission denied");
      expect(await readText(workspace, path)).toBe("hidden");
    }
    expect(await use("find", { pattern: "*" })).toBe(shown.join("\n"));
    expect(await use("grep", { pattern: "." })).toBe(shown.map((path) => `${path}:1: shown`).join("\n"));
    expect((await use("ls", { recursive: true })).match(/(?<=^FILE.* B ).*/gm)).toEqual(shown);
  });
});

test("a rule may be an absolute path inside a real directory", async () => {
  const root = tempFolder({ "private/a": "", "src/a": "", "src/private/a": "", b: "" });
  const find = (options) => toolsOn(directoryWorkspace(root), options)("find", { pattern: "*" });
  expect(await find({ denyPaths: [`${root}/private`, "/b"] })).toBe("src/a\nsrc/private/a");
  expect(await find({ allowPaths: [`${root}/src/*`], denyPaths: [`${root}/**/private/**`] })).toBe("src/a");
  expect(await find({ denyPaths: [root] })).toBe("No files found.");
});

test.each(["src/../private", "a/./b", "private\\a", " private"])(
  "the rule %j, which matches nothing, is refused",
  (glob) => expect(() => workspaceTools(memoryWorkspace(), { denyPaths: [glob] })).toThrow("denyPaths"),
);

test("no glob or path freezes the caller", async () => {
  const use = toolsOn(memoryWorkspace({ "d/a": "" }));
  for (let count = 2; count < 8; count++)
    expect(await use("find", { pattern: `d/a${"\\".repeat(count)}` })).toBe("d/a");
  expect(await use("read", { file_path: "a/".repeat(50_000) })).toContain("too long");
});

describe("the simulated shell", () => {
  test.each([
    "cat .env ../.env d/.e*",
    "grep -r KEY . ; rg --hidden KEY; find . -type f -exec cat {} +",
    "cat < .env",
    "source .env; echo $KEY",
    "cp .env copy; cp -r d e; ln -s .env link; cat copy e/.env link",
    "mv d e; cat e/.env",
    "echo x > .env",
    "echo x >> .env",
    "mv d/a .env; sed -i s/K/k/ .env",
    "rm -rf d .env /",
  ])("neither shows nor changes a denied file: %s", async (command) => {
    const workspace = memoryWorkspace({ ".env": "KEY=hidden", "d/.env": "KEY=hidden", "d/a": "a" });
    const text = await toolsOn(workspace)("bash", { command });
    expect(text).toContain("[exit code");
    expect(text).not.toContain("hidden");
    for (const path of [".env", "d/.env"]) expect(await readText(workspace, path)).toBe("KEY=hidden");
    expect(await readText(workspace, "d/a")).toBe("a");
  });

  test("reports a refusal that rm -f would pass over", async () => {
    const use = toolsOn(memoryWorkspace({ "d/.env": "" }));
    expect(await use("bash", { command: "rm -rf d" })).toContain("holds a protected file");
  });

  test("obeys the read and write switches", async () => {
    const workspace = memoryWorkspace({ a: "text" });
    const bash = (options, command) => toolsOn(workspace, options)("bash", { command });
    expect(await bash({ write: false }, "cat a 2>/dev/null; rm a; mkdir d; touch b")).toMatch(
      /^text\n.*not allow writing/s,
    );
    expect(await workspace.list("")).toEqual([{ name: "a", type: "file" }]);
    expect(await bash({ read: false }, "cat a")).toMatch(/^\[stderr\].*not allow reading/s);
    expect(await toolsOn(workspace, { read: false })("write", { file_path: "a", content: "b" })).not.toContain("text");
  });

  test.each(["x=rm; $x a", "echo a | xargs rm", "find . -name a -exec rm {} +", "bash -c 'rm a'", "env rm a", "./s"])(
    "checks a command as it runs: %s",
    async (command) => {
      const workspace = memoryWorkspace({ a: "text", s: "rm a" });
      expect(await toolsOn(workspace, { denyCommands: ["rm"] })("bash", { command })).toContain("Permission denied");
      expect(await readText(workspace, "a")).toBe("text");
    },
  );

  test("runs what the rules allow", async () => {
    const use = toolsOn(memoryWorkspace({ a: "é\nb\n" }), { allowCommands: ["cat", "head *"] });
    expect(await use("bash", { command: "cat a | head -1" })).toBe("é\n[exit code: 0]");
  });
});

describe("command rules", () => {
  /** Whether the command reaches a stand-in for the real shell. */
  async function runs(command, options) {
    const exec = async () => ({ stdout: "ran", stderr: "", exitCode: 0 });
    const text = await toolsOn({ ...memoryWorkspace(), exec }, { exec: true, ...options })("bash", { command });
    expect(text).toMatch(/^ran|Permission denied|nested too deeply/);
    return text.startsWith("ran");
  }

  test.each([
    ["git status -s", true],
    ["git  'status' 2>&1 >out | echo $((1 + 2)) \"a; rm\" # rm", true],
    ["A=1 echo rm && for f in a b; do echo $f; done", true],
    ["case $a in x) echo;; esac", true],
    ["echo <<'E'\nrm $(rm)\nE\necho", true],
    ["echo <<E\n$(rm)\nE", false],
    ["echo <<-E\n\tE\nrm", false],
    ["echo $'\\''; rm", false],
    ["git statuses", false],
    ["time -p git status", true],
    ["command -p -- echo secret", false],
    ["git push", false],
    ["./git status", false],
    ["$x", false],
    ["echo secret", false],
    ["$(".repeat(100), false],
  ])("%j runs: %s", async (command, expected) => {
    const options = { allowCommands: ["git status", "echo"], denyCommands: [/^echo secret/g] };
    expect([await runs(command, options), await runs(command, options)]).toEqual([expected, expected]);
  });

  test("a denied command is found however it is combined, and its name as an argument is not", async () => {
    const wrappers = [
      (inner) => `ls; ${inner}`,
      (inner) => `ls 'a\\' &&\n${inner}`,
      (inner) => `${inner} | cat`,
      (inner) => `( ${inner} ) &>log`,
      (inner) => `echo "a $( ${inner} ) b"`,
      (inner) => `A=$( ${inner} ) ls`,
      (inner) => `cat <( ${inner} )`,
      (inner) => `if ! ${inner}; then ls; fi`,
      (inner) => `f() { ${inner}; }`,
      (inner) => `case a in a) ${inner};; esac`,
    ];
    const nesting = fc.array(fc.constantFrom(...wrappers), { maxLength: 5 });
    const spelling = fc.constantFrom("rm a", "/bin/rm", "r\\m a", "'r'\"m\"", "A=1 rm", ">o rm", "ls `rm`", "exec rm");
    const property = fc.asyncProperty(nesting, spelling, async (layers, command) => {
      const wrap = (core) => layers.reduce((inner, layer) => layer(inner), core);
      expect(await runs(wrap(command), { denyCommands: ["rm"] })).toBe(false);
      expect(await runs(wrap("rmdir rm '; rm'"), { denyCommands: ["rm"] })).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("any text at all gets a verdict", async () => {
    const text = fc.string({
      unit: fc.constantFrom(..."a1 \n\t'\"`$\\(){}<>|&;#=-", "case ", "<<"),
      maxLength: 40,
      size: "max",
    });
    const property = fc.asyncProperty(text, (command) => runs(command, { denyCommands: ["rm"] }));
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test("a switch takes its tools away", () => {
  const names = (options) => workspaceTools(memoryWorkspace(), options).map(({ name }) => name);
  expect(names({ read: false })).toEqual(["write", "bash"]);
  expect(names({ write: false, exec: false })).toEqual(["read", "grep", "find", "ls", "notebook_read"]);
});

test.each([{ deny: ["a"] }, { denyPaths: "a" }, { denyPaths: ["!a"] }, { exec: "false" }, { denyCommands: [""] }])(
  "%j is refused, not ignored",
  (options) => expect(() => workspaceTools(memoryWorkspace(), options)).toThrow(Object.keys(options)[0]),
);
