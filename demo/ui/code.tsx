import type { ReactNode } from "react";

/** More than this makes the page slow, and nobody reads it there. */
const LONGEST = 200_000;

/** Text that may scroll, and so must be reachable by keyboard. */
export function Code({ children: text, className = "" }: { children: string; className?: string }): ReactNode {
  return (
    <pre className={`code ${className}`} tabIndex={0}>
      {text.length > LONGEST ? `${text.slice(0, LONGEST)}\n… ${text.length - LONGEST} more characters` : text}
    </pre>
  );
}
