import { MAY_HAVE_RUN } from "../calls/results.js";
import type { Tool } from "../tool.js";
import { mapStrings } from "../values/json.js";
import { callsOf, type Message, textOf } from "../values/message.js";
import { clip } from "../values/text.js";

export const HIDDEN = "Some earlier steps are no longer shown.";

/** Enough of a long argument, such as a file's text, to tell one call from another. */
const LONGEST_ARGUMENT = 400;

/**
 * Lists the calls in `messages` that must not be made twice, for a model that will no longer see them. `undefined` if
 * there are none. Results are left out, since one may be the very thing that a filter refused. Past `room` characters, the
 * oldest calls are only counted.
 */
export function effectsIn(
  messages: readonly Message[],
  tools: readonly Tool[],
  room = Number.POSITIVE_INFINITY,
): string | undefined {
  const harmless = new Set(tools.filter(({ idempotent }) => idempotent).map(({ name }) => name));
  const calls = new Map(
    messages
      .flatMap((message) => (message.role === "assistant" ? callsOf(message) : []))
      .map((call) => [call.id, call]),
  );
  const lines = messages.flatMap((result) => {
    if (result.role !== "tool" || harmless.has(result.name)) return [];
    if (result.error && result.error !== "failed" && !textOf(result).includes(MAY_HAVE_RUN)) return [];
    const input = mapStrings(calls.get(result.callId)?.input, (text) => clip(text, LONGEST_ARGUMENT));
    return `- ${result.name} ${JSON.stringify(input)}${result.error ? " (it failed, but may have taken effect)" : ""}`;
  });
  if (!lines.length) return undefined;
  let length = 0;
  const unlisted =
    1 +
    lines.findLastIndex((line) => {
      length += line.length;
      return length > room;
    });
  const listed = [
    ...(unlisted ? [`- ${unlisted} earlier calls, for which there is no room`] : []),
    ...lines.slice(unlisted),
  ];
  return `${HIDDEN} These calls of yours ran, so do not repeat them:\n${listed.join("\n")}`;
}
