import { clip } from "./clip.js";
import { isNote } from "./conversation.js";
import { mapStrings } from "./json.js";
import { callsOf, type Message, textOf } from "./message.js";
import { MAY_HAVE_RUN } from "./results.js";
import type { Scope } from "./scope.js";
import type { Tool } from "./tool.js";

const HIDDEN = "Some earlier steps are no longer shown.";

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

/** A note on all the steps of this request that are out of the prompt or `leaving` it, and the `notes` that it replaces. */
export function noteOnSteps(
  scope: Scope,
  leaving: readonly Message[],
  room: number,
): { text: string; notes: Message[] } {
  const { messages, window, request } = scope.conversation;
  const gone = new Set(leaving);
  const staying = new Set(window.filter((message) => !gone.has(message)));
  const ofRequest = (all: readonly Message[]): Message[] => all.slice(request && all.lastIndexOf(request));
  const hidden = ofRequest(messages).filter((message) => !staying.has(message));
  const text =
    effectsIn(hidden, scope.toolbox().tools, room) ??
    `${HIDDEN} They made ${hidden.filter(({ role }) => role === "tool").length} calls.`;
  return { text, notes: ofRequest(window).filter(isNote) };
}
