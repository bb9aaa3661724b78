import { instructionFiles } from "tabagent/plugins";
import { memoryWorkspace } from "tabagent/workspace";
import { expect, test } from "vitest";
import { calls, open, simple } from "../../e2e/support/helpers.ts";

const replacing = (text) => `---\nmode: replace\n---\n${text}`;

/** The words in capitals that the prompt has, in order, or the run's error. */
async function prompt(files, options) {
  const plugins = [instructionFiles({ workspace: memoryWorkspace(files), cwd: "a/b", ...options })];
  const { session, engine } = await open(["ok"], { instructions: "BASE", plugins });
  const { error } = await session.send("go").result;
  return error?.message ?? engine.requests[0].instructions.match(/\b[A-Z]{3,}\b(?!\.md)/g).join(" ");
}

test("files come from the folder, its parents and the global folder, and the nearest has the last word", async () => {
  const files = { "AGENTS.md": "ROOT", "a/b/AGENTS.md": "NEAR", "a/SYSTEM.md": "SYS", "a/c/AGENTS.md": "SIBLING" };
  const global = memoryWorkspace({ "AGENTS.md": "GLOBAL" });
  expect(await prompt(files, { global, text: "EXTRA" })).toBe("BASE SYS GLOBAL ROOT NEAR EXTRA");
  expect(await prompt(files, { global: "/a/c", text: async () => "EXTRA" })).toBe("BASE SYS SIBLING ROOT NEAR EXTRA");
  expect(await prompt(files, { global: "." })).toBe("BASE SYS ROOT NEAR");
  expect(await prompt({ "AGENTS.md/x": "FOLDER" })).toBe("BASE");
});

test("replace drops the farther files of that name, and in SYSTEM.md the agent's instructions too", async () => {
  const files = (name) => ({ [name]: "FAR", [`a/${name}`]: replacing("MID"), [`a/b/${name}`]: "NEAR" });
  expect(await prompt(files("AGENTS.md"))).toBe("BASE MID NEAR");
  expect(await prompt({ ...files("SYSTEM.md"), "AGENTS.md": "RULES" })).toBe("MID NEAR RULES");
});

test("text between two rules is kept, and a wrong mode is an error that names the file", async () => {
  expect(await prompt({ "AGENTS.md": "---\nKeep THIS\n---\nTOO" })).toBe("BASE THIS TOO");
  expect(await prompt({ "AGENTS.md": "---\n# TITLE\n---\nTOO" })).toBe("BASE TITLE TOO");
  expect(await prompt({ "AGENTS.md": "---\nhttps://LINK\n---\nTOO" })).toBe("BASE LINK TOO");
  expect(await prompt({ "SYSTEM.md": "---\nmode:replace\n---\nONLY" })).toBe("ONLY");
  expect(await prompt({ "AGENTS.md": "---\n---\nTOO" })).toBe("BASE TOO");
  expect(await prompt({ "a/SYSTEM.md": "---\nmode: swap\n---" })).toMatch(/a\/SYSTEM\.md.*"swap"/);
  expect(() => instructionFiles({})).toThrow(/need a workspace/);
});

test("a change to a file holds from the next run", async () => {
  const workspace = memoryWorkspace({ "SYSTEM.md": "old" });
  const tools = [simple("edit", () => workspace.write("SYSTEM.md", "new"))];
  const { session, engine } = await open([calls("edit"), "ok", "ok"], {
    tools,
    plugins: [instructionFiles({ workspace })],
  });
  await session.chat("go");
  await session.chat("again");
  expect(engine.requests.map(({ instructions }) => instructions)).toEqual(["old", "old", "new"]);
});
