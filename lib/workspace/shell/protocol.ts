// The shell runs in a worker. Its files stay with the page, which serves them through the rules.
import type { ErrorInfo } from "../../core/values/errors.js";
import type { CommandRules } from "../rules/commands.js";
import type { Guarded } from "../rules/guard.js";
import type { ExecResult } from "../workspace.js";

export type ShellFiles = Omit<Guarded, "locate" | "exclusively" | "readRange">;

export interface Job {
  readonly command: string;
  readonly cwd: string;
  readonly timeoutMs: number;
  readonly maxBytes: number;
  readonly rules: CommandRules | undefined;
}

export interface Outcome extends ExecResult {
  readonly timedOut: boolean;
}

export interface FileCall {
  readonly type: "file";
  readonly id: number;
  readonly method: keyof ShellFiles;
  readonly path: string;
  readonly data?: Uint8Array;
}

export type ToShell =
  | { readonly type: "load" }
  | { readonly type: "run"; readonly job: Job }
  | { readonly type: "answer"; readonly id: number; readonly value?: unknown; readonly error?: ErrorInfo };

export type FromShell =
  | FileCall
  | { readonly type: "loaded"; readonly problem?: string }
  | { readonly type: "done"; readonly outcome: Outcome };
