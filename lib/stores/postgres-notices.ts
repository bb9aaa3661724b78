// What travels over NOTIFY. A batch of notices is JSON in ASCII, cut into payloads that one transaction sends. The server
// delivers a transaction's payloads together and in order.
import type { Notice } from "../core/log/store.js";
import { isObject, parseJson } from "../core/values/json.js";

/** A payload must stay under 8,000 bytes, with its header. */
const PART_LENGTH = 7900;

export const changeOf = (sessionId: string): Notice => ({ sessionId, sender: "", event: { type: "change" } });

/** Each part has its number, also because the server drops a payload that repeats another. */
export function toPayloads(origin: string, notices: readonly string[]): string[] {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = `[${notices.join()}]`.replace(/[\u0080-\uffff]/g, escaped);
  const count = Math.ceil(text.length / PART_LENGTH);
  const partAt = (index: number): string => text.slice(index * PART_LENGTH, (index + 1) * PART_LENGTH);
  return Array.from({ length: count }, (_, index) => `${origin} ${index + 1}/${count} ${partAt(index)}`);
}

/** Returns a function that takes each payload, and gives a batch at its last. It skips `ownOrigin`'s, and any noise. */
export function payloadReader(ownOrigin: string): (payload: string) => Notice[] {
  let text = "";
  return (payload) => {
    const [header, origin, number, count] = /^(\S+) (\d+)\/(\d+) /.exec(payload) ?? [];
    if (!header || origin === ownOrigin) return [];
    text = (number === "1" ? "" : text) + payload.slice(header.length);
    if (number !== count) return [];
    const batch = parseJson(text);
    text = "";
    return Array.isArray(batch) ? (batch as unknown[]).filter(isNotice) : [];
  };
}

function isNotice(value: unknown): value is Notice {
  return isObject(value) && typeof value.sessionId === "string" && typeof Object(value.event).type === "string";
}

/** The replies of which nothing has been lost. After a loss, a reply's deltas are held back, or it would show a hole. */
export class WholeReplies extends Set<string> {
  admits({ sessionId, event: { type } }: Notice): boolean {
    if (type === "step_start") this.add(sessionId);
    else if (type === "step_end" || type === "run_end") this.delete(sessionId);
    return !type.endsWith("_delta") || this.has(sessionId);
  }
}
