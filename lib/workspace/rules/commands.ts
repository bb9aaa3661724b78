import type { WorkspaceToolOptions } from "../options.js";

/** Plain data, so that the shell's worker can be sent it. */
export interface CommandRules {
  readonly allow?: readonly RegExp[];
  readonly deny: readonly RegExp[];
}

/** `undefined` if any command may run. */
export function commandRules({ allowCommands, denyCommands = [] }: WorkspaceToolOptions): CommandRules | undefined {
  if (!allowCommands && !denyCommands.length) return undefined;
  return { allow: allowCommands?.map(toPattern), deny: denyCommands.map(toPattern) };
}

/** Whether one simple command may run. `/bin/rm` is denied as `rm` is, but `./git` is not allowed as `git` is. */
export function mayRun({ allow, deny }: CommandRules, [name = "", ...args]: readonly string[]): boolean {
  const line = [name, ...args].join(" ");
  const bare = line.slice(name.lastIndexOf("/") + 1);
  return !matchesAny(deny, line) && !matchesAny(deny, bare) && (!allow || matchesAny(allow, line));
}

/** `search` ignores `lastIndex`, which makes `test` skip every second match of a global RegExp. */
export const matchesAny = (patterns: readonly RegExp[], text: string): boolean =>
  patterns.some((pattern) => text.search(pattern) >= 0);

function toPattern(rule: string | RegExp): RegExp {
  if (typeof rule !== "string") return rule;
  const words = rule.trim().replace(/\s+/g, " ").replace(/ \*$/, "");
  return new RegExp(`^${words.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", ".*")}(?: |$)`, "s");
}
