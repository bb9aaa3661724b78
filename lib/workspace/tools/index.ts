// The tools that work on a workspace: reading, writing, editing, searching, notebooks and the shell. Each has a file of
// its own.
import type { Tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { cachedParser } from "../documents/cache.js";
import { checkOptions, type WorkspaceToolOptions } from "../options.js";
import { commandRules } from "../rules/commands.js";
import { guard } from "../rules/guard.js";
import type { Workspace } from "../workspace.js";
import { bashTool } from "./bash.js";
import { editTool } from "./edit.js";
import { lsTool } from "./ls.js";
import { notebookEditTool } from "./notebook/edit.js";
import { notebookReadTool } from "./notebook/read.js";
import { readTool } from "./read.js";
import { findTool, grepTool } from "./search.js";
import { writeTool } from "./write.js";

/** The file, notebook and shell tools for a workspace. Those that the switches rule out are left out. */
export function workspaceTools(workspace: Workspace, options: WorkspaceToolOptions = {}): Tool[] {
  if (typeof workspace?.stat !== "function") {
    throw new AgentError("invalid_config", "workspaceTools takes a workspace, such as memoryWorkspace(files).");
  }
  checkOptions(options);
  const { needsApproval = true, read = true, write = true, exec = !workspace.exec } = options;
  const files = guard(workspace, options);
  const parse = cachedParser();
  return [
    read && readTool(files, parse),
    write && writeTool(files, needsApproval, read),
    read && write && editTool(files, needsApproval),
    read && grepTool(files, parse),
    read && findTool(files),
    read && lsTool(files),
    exec && bashTool(workspace, files, needsApproval, commandRules(options)),
    read && notebookReadTool(files),
    read && write && notebookEditTool(files, needsApproval),
  ].filter((tool) => tool !== false);
}
