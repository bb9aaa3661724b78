import type { ReactNode } from "react";
import { fill } from "../../core/values/text.js";
import { useSurroundings } from "../surroundings.js";

/** More than this makes the page slow, and nobody reads it there. */
const LONGEST = 200_000;

/** Text that may scroll, and so must be reachable by keyboard. */
export function Code({ text }: { text: string }): ReactNode {
  const { labels } = useSurroundings();
  const count = text.length - LONGEST;
  return (
    <pre className="ta-plain" tabIndex={0}>
      {count > 0 ? `${text.slice(0, LONGEST)}\n${fill(labels.moreCharacters, { count })}` : text}
    </pre>
  );
}

const KINDS: Record<string, string> = { "+": "ta-added", "-": "ta-removed", "@": "ta-hunk" };

export function Diff({ diff }: { diff: string }): ReactNode {
  const lines = diff
    .slice(Math.max(diff.search(/^@@/m), 0))
    .trimEnd()
    .split("\n");
  return (
    <pre className="ta-plain ta-diff" tabIndex={0}>
      {lines.map((line, index) => (
        <span key={index} className={KINDS[line.charAt(0)]}>
          {`${line}\n`}
        </span>
      ))}
    </pre>
  );
}

/** The diff in a tool's details, if there is one. */
export function diffIn(details: unknown): string | undefined {
  const diff = (details as { diff?: unknown } | undefined)?.diff;
  return typeof diff === "string" && diff ? diff : undefined;
}
