// A note on the calls of a discarded reply. It is the last part of the user's message, and the UI never shows it.
import { effectsIn, listOf, readNote } from "../../core/calls/effects.js";
import type { ContentPart, Message, TextPart } from "../../core/values/message.js";

const OPENING =
  "[Note from the app: the user discarded a later part of this conversation. These calls of yours ran in it, and " +
  "their effects remain. Repeat one only if it changes nothing, or if the user now asks for it a second time.]";

export const isDiscardNote = (part: Message["content"][number]): part is TextPart =>
  part.type === "text" && part.text.startsWith(OPENING);

/** Earlier notes among the discarded messages are carried on. A session does not tell which tools are harmless. */
export function noteOnDiscarded(messages: readonly Message[]): ContentPart[] {
  const notes = messages.flatMap((message) => (message.role === "user" ? message.content.filter(isDiscardNote) : []));
  const effects = [...notes.flatMap(({ text }) => readNote(text).effects), ...effectsIn(messages, [])];
  return effects.length ? [{ type: "text", text: `${OPENING}\n${listOf(effects)}` }] : [];
}
