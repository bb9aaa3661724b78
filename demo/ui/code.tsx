import type { ReactNode } from "react";

/** More than this makes the page slow, and nobody reads it there. */
const LONGEST = 200_000;

/** Text that may scroll, and so must be reachable by keyboard. */
export function Code({ children, className }: { children: ReactNode; className?: string }): ReactNode {
  const isLong = typeof children === "string" && children.length > LONGEST;
  return (
    <pre className={`code ${className ?? ""}`} tabIndex={0}>
      {isLong ? `${children.slice(0, LONGEST)}\n… ${children.length - LONGEST} more characters` : children}
    </pre>
  );
}

const KINDS: Record<string, string> = { "+": "added", "-": "removed", "@": "hunk" };

export function Diff({ diff }: { diff: string }): ReactNode {
  const lines = diff
    .slice(Math.max(diff.search(/^@@/m), 0))
    .trimEnd()
    .split("\n");
  return (
    <Code className="diff">
      {lines.map((line, index) => (
        <span key={index} className={KINDS[line.charAt(0)]}>
          {`${line}\n`}
        </span>
      ))}
    </Code>
  );
}

/** The diff in a tool's details, if there is one. */
export function diffIn(details: unknown): string | undefined {
  const diff = (details as { diff?: unknown } | undefined)?.diff;
  return typeof diff === "string" && diff ? diff : undefined;
}
