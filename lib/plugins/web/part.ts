import { AgentError } from "../../core/values/errors.js";
import { head } from "../../core/values/text.js";

export interface Part {
  readonly text: string;
  /** Missing if this is the whole text. */
  readonly note?: string;
  readonly nextOffset?: number;
}

/** At most `maxLength` characters from `offset`, up to a line's end where one is near. */
export function partOf(whole: string, url: string, offset: number, maxLength: number): Part {
  if (offset && offset >= whole.length) {
    throw new AgentError("invalid_input", `offset ${offset} is past the end: the text has ${whole.length} characters.`);
  }
  const rest = whole.slice(offset);
  const range = (end: number): string => `Characters ${offset} to ${end} of ${whole.length}.`;
  if (rest.length <= maxLength)
    return { text: rest, note: offset ? `[${range(whole.length)} This is the end.]` : undefined };

  const most = head(rest, Math.max(maxLength, 2));
  const lineEnd = most.lastIndexOf("\n") + 1;
  const text = lineEnd > most.length * 0.8 ? most.slice(0, lineEnd) : most;
  const nextOffset = offset + text.length;
  const call = JSON.stringify({ url, offset: nextOffset });
  return { text, nextOffset, note: `[${range(nextOffset)} For the next part, call web_fetch with ${call}]` };
}
