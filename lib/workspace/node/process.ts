import { spawn } from "node:child_process";
import { constants } from "node:os";
import type { Readable } from "node:stream";
import { AgentError } from "../../core/values/errors.js";
import { onAbort } from "../../runtime/tasks.js";
import type { ExecOptions, ExecResult } from "../workspace.js";

/** How long a background job may hold the output open after the shell has ended. */
const GRACE_MS = 500;

/** A group of its own no longer ends with this process, so those that are running are killed on exit. */
const running = new Set<() => void>();
const killAll = (): void => {
  for (const kill of running) kill();
};

/** Runs `command` in bash, in a process group of its own, with no input. */
export function runProcess(
  command: string,
  { cwd, signal, maxBytes }: ExecOptions,
  env: NodeJS.ProcessEnv | undefined,
): Promise<ExecResult> {
  const isWindows = process.platform === "win32";
  const child = spawn("bash", ["-c", command], { cwd, env, detached: !isWindows, stdio: ["ignore", "pipe", "pipe"] });
  const stdout = collect(child.stdout, maxBytes);
  const stderr = collect(child.stderr, maxBytes);
  let grace: NodeJS.Timeout | undefined;
  let note = "";

  function kill(): void {
    if (child.pid === undefined) return;
    try {
      if (isWindows) spawn("taskkill", ["/pid", `${child.pid}`, "/t", "/f"]).on("error", () => child.kill());
      else process.kill(-child.pid, "SIGKILL");
    } catch {
      // The group has already ended.
    }
  }

  if (!running.size) process.on("exit", killAll);
  running.add(kill);
  const stopListening = onAbort(signal, kill);

  child.on("exit", () => {
    grace = setTimeout(() => {
      note = "\n[Stopped a background job that held the output open. To keep one, redirect its output to a file.]";
      kill();
      child.stdout.destroy();
      child.stderr.destroy();
    }, GRACE_MS);
  });

  return new Promise<ExecResult>((resolve, reject) => {
    child.on("error", (cause) =>
      reject(new AgentError("unsupported", `bash did not start (${cause.message}). Put it on the PATH.`, { cause })),
    );
    child.on("close", (code, killer) =>
      resolve({
        stdout: stdout(),
        stderr: stderr() + note,
        exitCode: code ?? 128 + (killer ? constants.signals[killer] : 0),
      }),
    );
  }).finally(() => {
    clearTimeout(grace);
    stopListening();
    running.delete(kill);
    if (!running.size) process.off("exit", killAll);
  });
}

/** Keeps a little over `maxBytes`, so that the caller can tell there was more, and drains the rest. */
function collect(stream: Readable, maxBytes: number): () => string {
  let text = "";
  stream.setEncoding("utf8").on("data", (chunk: string) => {
    if (text.length <= maxBytes) text += chunk;
  });
  return () => text;
}
