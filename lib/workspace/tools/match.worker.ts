// Runs a model's pattern, which may backtrack for ever, away from the page.
import { parentPort } from "../../runtime/thread.js";
import { decodeFile, decodingNote, toLf, wellFormed } from "../encoding.js";

/** A string is matched whole. A file's bytes, or a document's text, are matched line by line. */
export type Item = string | Uint8Array | { readonly text: string };

export interface MatchRequest {
  readonly pattern: RegExp;
  readonly items: readonly Item[];
  readonly limit: number;
}

export interface Match {
  /** An index into `items`. */
  readonly item: number;
  readonly line: number;
  readonly text: string;
}

export interface MatchReply {
  readonly matches: Match[];
  /** The items that are not text. */
  readonly binary: number[];
  /** On the items whose encoding is in doubt. */
  readonly notes: [item: number, note: string][];
  /** How many lines the last item had. */
  lines: number;
}

const MAX_LINE_LENGTH = 500;

function findMatches({ pattern, items, limit }: MatchRequest): MatchReply {
  const reply: MatchReply = { matches: [], binary: [], notes: [], lines: 0 };
  const decode = (bytes: Uint8Array, item: number): string => {
    const file = decodeFile(bytes);
    const note = file && decodingNote(file);
    if (note) reply.notes.push([item, note]);
    if (!file) reply.binary.push(item);
    return toLf(wellFormed(file?.text ?? ""));
  };
  for (const [item, content] of items.entries()) {
    const lines =
      typeof content === "string" ? [content] : ("text" in content ? content.text : decode(content, item)).split("\n");
    if (lines.at(-1) === "") lines.pop();
    reply.lines = lines.length;
    for (const [index, text] of lines.entries()) {
      const column = text.search(pattern);
      if (column >= 0 && reply.matches.push({ item, line: index + 1, text: around(text, column) }) >= limit)
        return reply;
    }
  }
  return reply;
}

/** Of a long line, such as one of minified code, the part that holds the match. */
function around(text: string, column: number): string {
  if (text.length <= MAX_LINE_LENGTH) return text;
  const start = Math.max(column - 100, 0);
  const end = start + MAX_LINE_LENGTH;
  return `${start ? "…" : ""}${text.slice(start, end).replace(/\p{Surrogate}/gu, "")}${end < text.length ? "…" : ""}`;
}

const port = parentPort<MatchReply, MatchRequest>();
port.listen((request) => port.post(findMatches(request)));
