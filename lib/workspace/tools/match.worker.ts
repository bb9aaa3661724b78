// Runs a model's pattern, which may backtrack for ever, away from the page.
import { parentPort } from "../../runtime/thread.js";
import { decodeText } from "../encoding.js";

export interface MatchRequest {
  readonly pattern: RegExp;
  /** A string is matched whole. Bytes are a file, which is matched line by line. */
  readonly items: readonly (string | Uint8Array)[];
  readonly limit: number;
}

export interface Match {
  /** An index into `items`. */
  readonly item: number;
  readonly line: number;
  readonly text: string;
}

const MAX_LINE_LENGTH = 500;

function findMatches({ pattern, items, limit }: MatchRequest): Match[] {
  const matches: Match[] = [];
  for (const [item, content] of items.entries()) {
    const lines = typeof content === "string" ? [content] : (decodeText(content) ?? "").split("\n");
    if (lines.at(-1) === "") lines.pop();
    for (const [index, text] of lines.entries()) {
      const column = text.search(pattern);
      if (column >= 0 && matches.push({ item, line: index + 1, text: around(text, column) }) >= limit) return matches;
    }
  }
  return matches;
}

/** Of a long line, such as one of minified code, the part that holds the match. */
function around(text: string, column: number): string {
  if (text.length <= MAX_LINE_LENGTH) return text;
  const start = Math.max(column - 100, 0);
  const end = start + MAX_LINE_LENGTH;
  return `${start ? "…" : ""}${text.slice(start, end).replace(/\p{Surrogate}/gu, "")}${end < text.length ? "…" : ""}`;
}

const port = parentPort<Match[], MatchRequest>();
port.listen((request) => port.post(findMatches(request)));
