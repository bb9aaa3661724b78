// The worker's side of the simulated shell.
import type { CustomCommand } from "just-bash/browser";
import { importJustBash } from "#just-bash";
import { AgentError, hasCode, messageOf } from "../../core/values/errors.js";
import { parentPort } from "../../runtime/thread.js";
import { appendTo } from "../append.js";
import { memoryWorkspace } from "../backends/memory.js";
import { decodeText } from "../encoding.js";
import { type CommandRules, mayRun } from "../rules/commands.js";
import { shellFileSystem } from "./file-system.js";
import { boundedYes, LIMITS, limitAdvice } from "./limits.js";
import { PRECAUTIONS } from "./precautions.js";
import type { FileCall, FromShell, Job, Outcome, ShellFiles, ToShell } from "./protocol.js";
import { arrayDecoder, variableDecoder, withTextRead } from "./read-builtin.js";
import { runCommand } from "./run-command.js";
import { Transcoder } from "./transcoder.js";

type JustBash = typeof import("just-bash/browser");
type Answer = Extract<ToShell, { type: "answer" }>;
type AskPage = (method: FileCall["method"], path: string, data?: Uint8Array) => Promise<unknown>;

const MAX_NOTES = 20;

export function serveShell(): void {
  const port = parentPort<FromShell, ToShell>();
  const waiting = new Map<number, (answer: Answer) => void>();
  let lastId = 0;
  let justBash: JustBash;

  const askPage: AskPage = async (method, path, data) => {
    const id = ++lastId;
    port.post({ type: "file", id, method, path, data });
    const { value, error } = await new Promise<Answer>((resolve) => waiting.set(id, resolve));
    waiting.delete(id);
    if (error) throw new AgentError(error.code, error.message);
    return value;
  };

  port.listen(async (message) => {
    if (message.type === "answer") return waiting.get(message.id)?.(message);
    if (message.type === "run") return port.post({ type: "done", outcome: await run(justBash, askPage, message.job) });
    try {
      justBash ??= await importJustBash();
      port.post({ type: "loaded" });
    } catch (error) {
      port.post({ type: "loaded", problem: messageOf(error) });
    }
  });
}

async function run(justBash: JustBash, askPage: AskPage, job: Job): Promise<Outcome> {
  const { command, cwd, timeoutMs, maxBytes, rules } = job;
  const names = justBash.getCommandNames();
  const failures = new Set<string>();
  const transcoder = new Transcoder();
  const startedAt = Date.now();
  try {
    const bash = new justBash.Bash({
      fs: shellFileSystem(filesFor(askPage, failures), names, new justBash.InMemoryFs(), failures, transcoder),
      cwd: `/${cwd}`,
      env: { PATH: "/usr/bin", TMPDIR: "/dev/shm" },
      customCommands: [
        ...names.map((name) => checked(justBash, name, rules, transcoder)),
        arrayDecoder,
        variableDecoder,
      ],
      executionLimits: { ...LIMITS, maxExecutionTimeMs: timeoutMs },
      // It patches the globals that this worker needs to reach its files.
      defenseInDepth: false,
    });
    const { stdout, stderr, exitCode } = await bash.exec(withTextRead(command), { rawScript: true });
    const timedOut = exitCode !== 0 && Date.now() - startedAt >= timeoutMs;
    const unreported = [...failures].filter((message) => !stderr.includes(message));
    const show = (output: string): string => readable(output).slice(0, maxBytes + 1);
    const advice = timedOut ? undefined : limitAdvice(stderr);
    const lines = [
      ...unreported.map((message) => `bash: ${message}`),
      ...[...transcoder.notes].slice(0, MAX_NOTES),
      advice,
    ];
    const notes = lines.map((line) => (line ? `${line}\n` : "")).join("");
    return { stdout: show(stdout), stderr: show(stderr + notes), exitCode, timedOut };
  } catch (error) {
    return { stdout: "", stderr: `bash: ${messageOf(error)}`, exitCode: 1, timedOut: false };
  }
}

/** The page's files, and for one command the files behind `mktemp` and `<(...)`, which are nobody's to keep. */
function filesFor(askPage: AskPage, failures: Set<string>): ShellFiles {
  const temporary = memoryWorkspace();
  for (const folder of ["dev/fd", "dev/shm"]) void temporary.mkdir(folder);
  const askMemory: AskPage = async (method, path, data = new Uint8Array()) => {
    if (method === "append") return appendTo(temporary, path, data);
    return method === "checkRemove" ? undefined : temporary[method](path, data);
  };
  const call =
    <T>(method: FileCall["method"]) =>
    async (path: string, data?: string | Uint8Array): Promise<T> => {
      try {
        const ask = /^\/dev\/(?:fd|shm)(?:\/|$)/.test(path) ? askMemory : askPage;
        return (await ask(method, path, data as Uint8Array | undefined)) as T;
      } catch (error) {
        // The commands tell errors apart by their POSIX names.
        if (hasCode(error, "not_found")) throw new Error(`ENOENT: no such file or directory, '${path}'`);
        // Some, such as `rm -f`, would pass over a refusal in silence.
        if (method !== "stat") failures.add(messageOf(error));
        throw error;
      }
    };
  return {
    read: call("read"),
    write: call("write"),
    append: call("append"),
    stat: call("stat"),
    list: call("list"),
    mkdir: call("mkdir"),
    remove: call("remove"),
    checkRemove: call("checkRemove"),
  };
}

/** Output that is not UTF-8, as from `head -c` of a UTF-16 or Windows-1252 file, comes as one character a byte. */
function readable(output: string): string {
  const isBytes = /^\xff\xfe|^\xfe\xff|[\x80-\x9f]/.test(output) && !/[\u0100-\uffff]/.test(output);
  return (isBytes && decodeText(Uint8Array.from(output, (char) => char.charCodeAt(0)))) || output;
}

/** Checks a command as it runs, which catches one that comes from a variable, a script, `xargs` or `find -exec`. */
const checked = (
  { defineCommand }: JustBash,
  name: string,
  rules: CommandRules | undefined,
  transcoder: Transcoder,
): CustomCommand =>
  defineCommand(name, async (given, context) => {
    const refuse = (reason: string, exitCode: number) => ({ stdout: "", stderr: `${name}: ${reason}\n`, exitCode });
    const { origCommand } = context;
    if (!origCommand || (rules && !mayRun(rules, [name, ...given])))
      return refuse("Permission denied: the workspace's rules do not allow this command", 126);
    let args: string[];
    try {
      args = (await PRECAUTIONS.get(name)?.(given, context)) ?? given;
    } catch (error) {
      return refuse(messageOf(error), 1);
    }
    if (name === "yes" && !args[0]?.startsWith("-")) return boundedYes(args);
    return runCommand(name, args, context, () => origCommand(args), transcoder);
  });
