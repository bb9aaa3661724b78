import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { textOf } from "tabagent";
import { directoryWorkspace } from "tabagent/node";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";
import { onTestFinished } from "vitest";
import { call, open, results } from "../helpers.ts";

/** A folder with these files, which lasts for one test. */
export function tempFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tabagent-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, data] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), data);
  }
  return folder;
}

export const backends = [
  ["memory", memoryWorkspace],
  ["directory", (files) => directoryWorkspace(tempFolder(files))],
];

/** A session whose scripted model makes these calls in one reply. */
export const openWith = (workspace, options, calls, agentOptions = {}) =>
  open([{ calls }, "done"], { tools: workspaceTools(workspace, options), tokenBudget: 1e9, ...agentOptions });

/** Returns a function that calls one tool through an agent, unasked, and resolves to the text that the model gets. */
export function toolsOn(workspace, options = {}) {
  return async (name, input) => {
    const { session } = await openWith(workspace, { needsApproval: false, ...options }, [call(name, input)]);
    await session.chat("go");
    return textOf(results(session)[0]);
  };
}
