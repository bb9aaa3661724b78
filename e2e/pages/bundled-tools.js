// The workspace's tools, for any bundler and for a page or a server.
import { createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";

const CALLS = [
  { name: "write", input: { file_path: "fruit.txt", content: "pear\napple\n" } },
  { name: "grep", input: { pattern: "^ap+" } },
  { name: "bash", input: { command: "sort fruit.txt | tr a-z A-Z" } },
];

/** Writes a file, and gives what `grep` and `bash` make of it. */
export async function runTools() {
  const engine = scripted([...CALLS.map((call) => ({ calls: [call] })), "done"], { contextWindow: 1e6 });
  const tools = workspaceTools(memoryWorkspace(), { needsApproval: false });
  const session = await createAgent({ engine, tools }).session();
  await session.chat("go");
  const [, grep, bash] = session.messages.filter(({ role }) => role === "tool").map(textOf);
  return { grep, bash };
}
