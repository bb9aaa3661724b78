// One workload in a process of its own: node --expose-gc scaling.cell.mjs WORKLOAD SIZE
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createAgent, textOf } from "../dist/core/index.js";
import { directoryWorkspace } from "../dist/node.js";
import { listSessions, partialJson } from "../dist/sessions/index.js";
import { withTextTools, xmlParser } from "../dist/text/index.js";
import { memoryWorkspace, workspaceTools } from "../dist/workspace/index.js";
import { run } from "./adapters/tabagent.mjs";
import { cpuMs } from "./harness.mjs";
import { median } from "./sample.mjs";
import { scenario } from "./scenario.mjs";

/** A scripted engine that makes these calls and then answers, and keeps nothing. */
const calling = (...calls) => ({
  id: "scripted/calls",
  generate: async ({ messages }) => ({
    content:
      messages.at(-1).role === "user" && calls.length
        ? calls.map((call) => ({ type: "tool_call", ...call }))
        : [{ type: "text", text: "ok" }],
  }),
});

function check(condition, what) {
  if (!condition) throw new Error(`Wrong result: ${what}`);
}

const streamed = (kind) => (size) => {
  const job = scenario(kind, size);
  // A window that holds the larger call, which is not what is measured here.
  return () => run({ ...job.options, contextWindow: 1e8 }).then(job.check);
};

const scratch = mkdtempSync(join(tmpdir(), "tabagent-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const filesOf = (size, folderOf = () => "") =>
  Object.fromEntries(
    Array.from({ length: size }, (_, index) => [`${folderOf(index)}f${index}.txt`, `line\nfile ${index}.\n`]),
  );

const toolSearches = (size) => [
  { name: "grep", input: { pattern: `file ${size - 1}\\.` } },
  { name: "find", input: { pattern: `f${size - 1}.txt` } },
];

/** Looks for one of `size` files, by its content and by its name. */
async function search(workspace, size, calls = toolSearches(size)) {
  const tools = workspaceTools(workspace, { needsApproval: false });
  const session = await createAgent({ engine: calling(...calls), tools }).session();
  await session.chat("go");
  for (const result of session.messages.slice(2, 4)) {
    check(!result.error && textOf(result).includes(`f${size - 1}.txt`), textOf(result));
  }
}

/** Each prepares its input, and returns the work to measure. */
const WORKLOADS = {
  deltas: streamed("text"),
  "argument bytes": streamed("args"),
  "argument bytes, as text"(size) {
    const text = `<tool_call><function=echo><parameter=text>${"".padEnd(size, "lorem ipsum ")}</parameter></function></tool_call>`;
    const generate = async (_, emit) => {
      for (let at = 0; at < text.length; at += 20) emit({ type: "text_delta", text: text.slice(at, at + 20) });
      return { content: [{ type: "text", text }] };
    };
    const engine = withTextTools({ id: "scripted/text", generate }, { parser: xmlParser() });
    const tools = [{ name: "echo", description: "", input: {}, run: (input) => `${input.text.length}` }];
    return async () => {
      const session = await createAgent({ engine, tools }).session();
      await session.send("go", { steps: 1 }).result;
      check(Number(session.messages[2].content[0].text) >= size - 1, "the call was cut");
    };
  },
  "partial argument bytes, read at every delta"(size) {
    const rows = Array.from({ length: size / 25 }, (_, id) => ({ id, name: "row" }));
    const text = JSON.stringify({ rows });
    return () => {
      const json = partialJson();
      let shown;
      for (let at = 0; at < text.length; at += 20) {
        json.push(text.slice(at, at + 20));
        shown = json.value;
      }
      check(shown.rows.length === rows.length, "rows are missing");
    };
  },
  "files in memory"(size) {
    const files = filesOf(size, (index) => `d${index % 50}/`);
    return () => search(memoryWorkspace(files), size);
  },
  "files on disk, in one folder"(size) {
    const folder = join(scratch, `${size}`);
    if (mkdirSync(folder, { recursive: true })) {
      for (const [name, text] of Object.entries(filesOf(size))) writeFileSync(join(folder, name), text);
    }
    return () => search(directoryWorkspace(folder), size);
  },
  "files in one folder, by the simulated shell"(size) {
    const files = filesOf(size);
    const commands = [`grep -r 'file ${size - 1}\\.' .`, `find . -name f${size - 1}.txt`];
    const calls = commands.map((command) => ({ name: "bash", input: { command } }));
    return () => search(memoryWorkspace(files), size, calls);
  },
  sessions: (size) => async () => {
    const agent = createAgent({ engine: calling() });
    await Promise.all(Array.from({ length: size }, async () => (await agent.session()).chat("go")));
    check((await listSessions(agent)).length === size, "a session is missing");
  },
};

const [name, size] = process.argv.slice(2);
await WORKLOADS[name](100)();
globalThis.gc();
const baseline = process.memoryUsage.rss();
const times = [];
let peak;
for (let turn = 0; turn < 5; turn++) {
  const work = WORKLOADS[name](Number(size));
  globalThis.gc();
  const start = cpuMs();
  await work();
  times.push(cpuMs() - start);
  peak ??= process.resourceUsage().maxRSS * 1024 - baseline;
}
console.log(JSON.stringify({ ms: median(times), mb: peak / 1e6 }));
