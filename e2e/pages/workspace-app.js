// The entry of a small Vite app, which gives the tests the package as a bundler delivers it.
import { createAgent, textOf } from "tabagent";
import { checkWorkspace, scripted } from "tabagent/testing";
import { folderWorkspace, memoryWorkspace, opfsWorkspace, workspaceTools } from "tabagent/workspace";

const violations = [];
document.addEventListener("securitypolicyviolation", ({ violatedDirective }) => violations.push(violatedDirective));

const backends = {
  memory: () => memoryWorkspace(),
  opfs: () => opfsWorkspace("test"),
  // No test can work the picker, but its handle is of this same type.
  folder: async () =>
    folderWorkspace(await (await navigator.storage.getDirectory()).getDirectoryHandle("picked", { create: true })),
};

/** Has a scripted model make these calls in one reply, and gives each result's text. */
async function call(workspace, ...calls) {
  const engine = scripted([{ calls: calls.map(([name, input]) => ({ name, input })) }, "done"], { contextWindow: 1e6 });
  const session = await createAgent({ engine, tools: workspaceTools(workspace, { needsApproval: false }) }).session();
  await session.chat("go");
  return session.messages.filter(({ role }) => role === "tool").map(textOf);
}

window.app = { backends, call, checkWorkspace, violations };
