import { textOf } from "tabagent";
import { skills } from "tabagent/plugins";
import { memoryWorkspace } from "tabagent/workspace";
import { expect, onTestFinished, test, vi } from "vitest";
import { call, calls, open, results, simple } from "../../../e2e/support/helpers.ts";
import { listen } from "../../../e2e/support/serve.ts";

const file = (header, body = "Body") => `---\ndescription: About it\n${header}\n---\n${body}`;
const merge = simple("merge", () => "merged");
const pdf = { name: "pdf", description: "For PDFs", body: "PDF BODY", triggers: ["pdf"], tools: [merge] };
const toolsOf = ({ tools }) => tools.map(({ name }) => name);

test("skills come from code, a workspace and URLs, and broken ones are named", async () => {
  const server = await listen(
    ({ url }, response) =>
      url.startsWith("/far/SKILL.md")
        ? response.end(file(""))
        : url === "/big.md"
          ? response.end(Buffer.alloc(5e6))
          : response.writeHead(404).flushHeaders(), // Its body never comes.
  );
  onTestFinished(server.close);
  const workspace = memoryWorkspace({
    "skills/broken.md": "No front matter",
    "skills/flat.md": file("tools: merge"),
    "skills/folder/SKILL.md": file("name: renamed"),
    "skills/greedy.md": file("tools: [absent]"),
    "skills/pdf.md": file(""),
    "skills/README.md": "Not a skill",
    "skills/assets/logo.svg": "",
  });
  const onProblem = vi.fn();
  const urls = ["far/SKILL.md?key=secret", "gone.md", "big.md"].map((path) => `${server.url}/${path}`);
  const plugin = await skills({ skills: [pdf], workspace, urls, tools: [merge], onProblem });
  expect(plugin.skills.map(({ name }) => name)).toEqual(["pdf", "flat", "renamed", "far"]);
  expect(plugin.skills[1].tools).toEqual([merge]);
  expect(JSON.stringify(plugin.skills)).not.toContain("secret");
  const reasons = [
    /broken\.md.*"description"/,
    /greedy\.md.*"absent"/,
    /pdf\.md.*taken/,
    /gone\.md.*404/,
    /big\.md.*4 MB/,
  ];
  expect(plugin.problems.map(({ message }) => message)).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
  expect(onProblem.mock.calls.flat()).toEqual(plugin.problems);

  await workspace.write("skills/broken.md", file(""));
  await plugin.refresh();
  expect(plugin.skills.map(({ name }) => name)).toContain("broken");
});

test("the body and tools come only once loaded, and the tools stay for that session", async () => {
  const loads = { calls: [call("load_skill", { name: "__proto__" }), call("load_skill", { name: "pdf" })] };
  const { agent, session, engine } = await open([loads, "ok", calls("merge"), "ok", "ok"], {
    plugins: [await skills({ skills: [pdf] })],
  });
  await session.chat("go");
  const reloaded = await agent.with({ plugins: [await skills({ skills: [pdf] })] }).session(session.id);
  await reloaded.chat("more");
  await (await agent.session()).chat("other");
  expect(results(reloaded).map(textOf)).toEqual([
    expect.stringContaining("The skills are: pdf"),
    "## Skill: pdf\nPDF BODY",
    "merged",
  ]);
  expect(engine.requests.map((request) => toolsOf(request).includes("merge"))).toEqual([
    false,
    true,
    true,
    true,
    false,
  ]);
  for (const { instructions } of engine.requests) expect(instructions).toMatch(/\n- pdf: For PDFs$/);
});

test.each([
  ["pdf", "Read my.PDF, please", true],
  ["pdf", "Run xpdf or pdftk", false],
  ["c++", "Some C++17 code", true],
  ["code review", "a code\n review", true],
  ["caf", "un café", false],
  ["pdf", "这个PDF文件", true],
  ["文件", "这个文件很大", true],
  ["a.c", "abc", false],
  [" ", "any thing", false],
])("the trigger %j on %j: %s", async (trigger, said, loads) => {
  const { session, engine } = await open(["ok", "ok"], {
    plugins: [await skills({ skills: [{ ...pdf, triggers: [trigger] }] })],
  });
  await session.chat(said);
  await session.chat("next");
  for (const request of engine.requests) {
    expect([request.instructions.includes("PDF BODY"), toolsOf(request).includes("merge")]).toEqual([loads, loads]);
  }
});

test("steering triggers a skill, and a tool's result does not", async () => {
  const tools = [simple("read", () => "pdf"), simple("steer", (_, { session }) => session.steer("as a pdf"))];
  const { session, engine } = await open([calls("read"), calls("steer"), "ok"], {
    tools,
    plugins: [await skills({ skills: [pdf] })],
  });
  await session.chat("go");
  expect(engine.requests.map(({ instructions }) => instructions.includes("PDF BODY"))).toEqual([false, false, true]);
});

test("with no skills the prompt is untouched, and clashes fail before the model is called", async () => {
  const empty = await open(["ok"], { plugins: [await skills({ workspace: memoryWorkspace() })] });
  await empty.session.chat("go");
  expect(empty.engine.requests).toMatchObject([{ instructions: "", tools: [] }]);
  await expect(skills({ skills: [pdf, pdf] })).rejects.toThrow('Two skills are named "pdf"');
  await expect(skills({ skills: [pdf], tools: [{ ...merge }] })).rejects.toThrow('Two tools are named "merge"');
  await expect(skills({ folder: "x" })).rejects.toThrow(/needs a workspace/);
  const { session } = await open([], { tools: [{ ...merge }], plugins: [await skills({ skills: [pdf] })] });
  await expect(session.chat("go")).rejects.toThrow('Two tools are named "merge"');
});

test("a slip in the options fails at once, and says what to do", async () => {
  await expect(skills({ workspace: Promise.resolve(memoryWorkspace()) })).rejects.toThrow(/await it first/);
  await expect(skills({ skills: [{ ...pdf, triggers: "pdf" }] })).rejects.toThrow(/"pdf" needs an array/);
  expect((await skills()).skills).toEqual([]);
});
