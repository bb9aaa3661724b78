// The entry point `tabagent/data`: SQL and charts over a workspace's tables. This folder runs on the caller's thread,
// where the path rules are. `engine/`, `formats/` and `cells/` run in the worker.
import type { Tool } from "../core/tool.js";
import { AgentError } from "../core/values/errors.js";
import { checkOptions } from "../workspace/options.js";
import { guard } from "../workspace/rules/guard.js";
import type { Workspace } from "../workspace/workspace.js";
import { chartTool } from "./chart.js";
import { queryRunner } from "./runner.js";
import { sqlTool } from "./sql.js";

export interface DataToolOptions {
  /** If given, only these paths can be used. Globs as in `.gitignore`: a folder covers all that it holds. */
  readonly allowPaths?: readonly string[];
  /** Paths that are hidden and refused, even if allowed. They match in any letter case. */
  readonly denyPaths?: readonly string[];
  /** Whether the usual secret files, such as `.env` and private keys, are denied as well. Default: yes. */
  readonly denySecrets?: boolean;
  /** Whether saving a result asks first. Default: yes. */
  readonly needsApproval?: boolean;
  /** Whether a result can be saved as a file. Default: yes. */
  readonly write?: boolean;
  /** How long a query may run, once its files are loaded. Default: 30,000. */
  readonly timeoutMs?: number;
}

const OPTIONS = ["needsApproval", "write", "allowPaths", "denyPaths", "denySecrets", "timeoutMs"];

/** The tools `sql` and `chart`, for which each CSV, TSV, XLSX, JSON or JSON Lines file of a workspace is a table. */
export function dataTools(workspace: Workspace, options: DataToolOptions = {}): Tool[] {
  if (typeof workspace?.stat !== "function")
    throw new AgentError("invalid_config", "dataTools takes a workspace, such as memoryWorkspace(files).");
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown)
    throw new AgentError("invalid_config", `dataTools has no option "${unknown}". It takes: ${OPTIONS.join(", ")}.`);
  const { timeoutMs = 30_000, ...rules } = options;
  if (!Number.isFinite(timeoutMs) || timeoutMs <= 0)
    throw new AgentError("invalid_config", "timeoutMs must be a number above 0.");
  checkOptions(rules);
  const files = guard(workspace, rules);
  const runner = queryRunner(files, timeoutMs);
  return [sqlTool(runner, files, rules), chartTool(runner)];
}
