import { type Tool, type ToolResult, tool } from "../../core/tool.js";
import { clip } from "../../core/values/text.js";
import { Halt } from "../../runtime/halt.js";
import { timeout } from "../../runtime/time.js";
import { toBytes } from "../encoding.js";
import { notAFolder } from "../path.js";
import { type CommandRules, matchesAny, mayRun } from "../rules/commands.js";
import { denied, type Guarded, inspect } from "../rules/guard.js";
import { splitCommands } from "../rules/split-commands.js";
import { simulate } from "../shell/simulate.js";
import type { ExecResult, Workspace } from "../workspace.js";

const DEFAULT_TIMEOUT_MS = 120_000;
const MAX_TIMEOUT_MS = 3_600_000;
const MAX_OUTPUT_BYTES = 100_000;

const REAL = "Runs a command in bash, on the user's machine.";
const SIMULATED =
  "Runs a command in a simulated bash whose / is the workspace's root. It has the usual text and file commands, " +
  "such as sed, awk, jq and sort, but no network, git, node or python.";

export function bashTool(workspace: Workspace, files: Guarded, needsApproval: boolean, rules?: CommandRules): Tool {
  /** Resolves to the folder to start in. Rejects if the call cannot work. */
  async function check(command: string, folder = ""): Promise<string> {
    if (rules) {
      const refused = splitCommands(command).find((words) => !mayRun(rules, words));
      if (refused || matchesAny(rules.deny, command))
        throw denied(`the command "${clip(refused?.join(" ") ?? command, 200)}"`);
    }
    const { path, type } = await inspect(files, folder);
    if (type !== "directory") throw notAFolder(folder);
    return path;
  }

  return tool({
    name: "bash",
    label: "Run command",
    description: `${workspace.exec ? REAL : SIMULATED} Each call starts a new shell. Returns stdout, stderr and the exit code.`,
    input: {
      type: "object",
      properties: {
        command: { type: "string" },
        working_directory: { type: "string", description: "Default: the workspace's root" },
        timeout_ms: {
          type: "integer",
          description: `Default: ${DEFAULT_TIMEOUT_MS}`,
          minimum: 1,
          maximum: MAX_TIMEOUT_MS,
        },
      },
      required: ["command"],
    },
    // `timeout_ms` comes first. This only ends a shell that never loads.
    timeoutMs: MAX_TIMEOUT_MS + 60_000,
    needsApproval:
      needsApproval &&
      (async ({ command, working_directory }) => {
        const cwd = await check(command, working_directory);
        return {
          title: `Run a command${cwd && ` in ${cwd}`}`,
          message: command,
          risk: workspace.exec ? "high" : "medium",
        };
      }),
    async run({ command, working_directory, timeout_ms: timeoutMs = DEFAULT_TIMEOUT_MS }, { signal }) {
      const cwd = await check(command, working_directory);
      if (!workspace.exec) {
        const { timedOut, ...result } = await simulate(
          files,
          { command, cwd, timeoutMs, rules, maxBytes: MAX_OUTPUT_BYTES },
          signal,
        );
        return report(result, timedOut && timeoutMs);
      }
      const halt = new Halt(signal);
      const timer = timeout(timeoutMs, () => halt.abort());
      try {
        const result = await workspace.exec(command, { cwd, signal: halt.signal, maxBytes: MAX_OUTPUT_BYTES });
        signal.throwIfAborted();
        return report(result, halt.signal.aborted && timeoutMs);
      } finally {
        timer.clear();
        halt.release();
      }
    },
  });
}

function report({ stdout, stderr, exitCode }: ExecResult, timedOutAfter: number | false): ToolResult {
  const [out, err] = [toBytes(stdout), toBytes(stderr)];
  // Either stream gets what the other leaves, and at least half: an error must not drown in the output.
  const share = (other: Uint8Array): number => Math.max(MAX_OUTPUT_BYTES - other.length, MAX_OUTPUT_BYTES / 2);
  const parts = [
    cut(out, share(err)),
    stderr && `[stderr]\n${cut(err, share(out))}`,
    timedOutAfter && `[Timed out after ${timedOutAfter} ms, and was stopped. Raise timeout_ms if it needs longer.]`,
    `[exit code: ${exitCode}]`,
  ];
  const error = timedOutAfter ? "timeout" : exitCode ? "failed" : undefined;
  return { content: parts.filter(Boolean).join("\n"), details: { exitCode }, error };
}

function cut(bytes: Uint8Array, length: number): string {
  // As a stream, the decoder holds back a character that is cut in two.
  const text = new TextDecoder().decode(bytes.subarray(0, length), { stream: true }).replace(/\n$/, "");
  return bytes.length > length ? `${text}\n[Truncated: the output is over 100 KB]` : text;
}
