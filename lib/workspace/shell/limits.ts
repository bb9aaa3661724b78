import type { BashOptions, ExecResult } from "just-bash/browser";

const MB = 1024 * 1024;

/** Above a 50 MB export of a million rows. just-bash counts each row, and `cut` each field, as an iteration. */
export const LIMITS: BashOptions["executionLimits"] = {
  maxLoopIterations: 1e8,
  maxAwkIterations: 1e8,
  maxSedIterations: 1e7,
  maxJqIterations: 1e8,
  maxQueryElements: 2e7,
  maxArrayElements: 1e7,
  maxWorkUnits: 1e9,
  maxLiveBytes: 2048 * MB,
  maxInputBytes: 2048 * MB,
  maxStringLength: 128 * MB,
  maxOutputSize: 512 * MB,
};

/** What to do next, if `stderr` tells of a limit. */
export const limitAdvice = (stderr: string): string | undefined =>
  /limit exceeded|exceeded maximum|too many (?:commands|iterations)/i.test(stderr)
    ? "[That is too much for this shell. Use awk in place of a loop, read with line_range for part of a file, or the sql tool, if there is one, for a table.]"
    : undefined;

/** A pipe runs its commands one after another, so just-bash's `yes` would first fill all that the limits allow. */
export function boundedYes(args: readonly string[]): ExecResult {
  const line = `${args.join(" ") || "y"}\n`;
  return { stdout: line.repeat(Math.min(100_000, Math.ceil((16 * MB) / line.length))), stderr: "", exitCode: 0 };
}
