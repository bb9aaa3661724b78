import { AgentError } from "../core/values/errors.js";

export interface WorkspaceToolOptions {
  /** Whether `write`, `edit`, `notebook_edit` and `bash` ask first. Default: yes. */
  readonly needsApproval?: boolean;
  /** Off, only `write` and `bash` remain, and the simulated shell cannot read. Default: on. */
  readonly read?: boolean;
  /** Off, the tools that change files go, and the simulated shell cannot write. Default: on. */
  readonly write?: boolean;
  /** Whether there is a `bash` tool. Default: on for the simulated shell, off for a real one. */
  readonly exec?: boolean;
  /** If given, only these paths can be used. Globs as in `.gitignore`: a folder covers all that it holds. */
  readonly allowPaths?: readonly string[];
  /** Paths that are hidden and refused, even if allowed. They match in any letter case. */
  readonly denyPaths?: readonly string[];
  /** Whether the usual secret files, such as `.env` and private keys, are denied as well. Default: yes. */
  readonly denySecrets?: boolean;
  /** If given, only these commands run. A string is a command's first words, where `*` stands for any text. */
  readonly allowCommands?: readonly (string | RegExp)[];
  /** Commands that are refused, even if allowed. */
  readonly denyCommands?: readonly (string | RegExp)[];
}

type Check = readonly [fits: (value: unknown) => boolean, expected: string];

const listOf = (fits: (item: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(fits);
const isText = (value: unknown): value is string => typeof value === "string" && value.trim() !== "";

const SWITCH: Check = [(value) => typeof value === "boolean", "true or false"];
/** Spellings that would match nothing, and so deny nothing. */
const NEVER_MATCHES = /^[!\s]|\s$|(?:^|\/)\.\.(?:\/|$)|\/\.(?:\/|$)|\\[\p{L}\p{N}_.]/u;
const GLOBS: Check = [
  listOf((glob) => isText(glob) && !NEVER_MATCHES.test(glob)),
  'a list of globs such as "src/*.ts", with "/" between names, and no "..", leading "!" or outer spaces',
];
const COMMANDS: Check = [listOf((rule) => isText(rule) || rule instanceof RegExp), "a list of strings or RegExps"];

const CHECKS: Record<keyof WorkspaceToolOptions, Check> = {
  needsApproval: SWITCH,
  read: SWITCH,
  write: SWITCH,
  exec: SWITCH,
  allowPaths: GLOBS,
  denyPaths: GLOBS,
  denySecrets: SWITCH,
  allowCommands: COMMANDS,
  denyCommands: COMMANDS,
};

/** A misspelled rule would leave open what it was meant to close. */
export function checkOptions(options: WorkspaceToolOptions): void {
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, key)) {
      const known = Object.keys(CHECKS).join(", ");
      throw new AgentError("invalid_config", `workspaceTools has no option "${key}". It takes: ${known}.`);
    }
    const [fits, expected] = CHECKS[key as keyof WorkspaceToolOptions];
    if (value !== undefined && !fits(value)) throw new AgentError("invalid_config", `${key} must be ${expected}.`);
  }
}
