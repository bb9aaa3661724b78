import { type Effect, listOf } from "../../core/calls/effects.js";
import type { Entry } from "../../core/log/entry.js";
import type { RunResult } from "../../core/run.js";
import { type ErrorInfo, infoOf } from "../../core/values/errors.js";
import { callsOf, type Message, textOf } from "../../core/values/message.js";

export type Outcome = { readonly text: string } | { readonly error: ErrorInfo };

export const STOPPED: Outcome = { error: { code: "aborted", message: "It was stopped before it finished." } };

/** These end a run as `done`, but what the reply holds is not an answer. */
const EARLY_ENDINGS = new Map([
  ["length", "It was cut off at the output limit, after this:"],
  ["refusal", "It refused."],
  ["safety", "A safety filter blocked its reply."],
]);

/** What a child's run comes to, given its last message. */
export function outcomeOf({ status, error, text, finishReason }: RunResult, last: Message | undefined): Outcome {
  if (error?.code === "timeout") return { error: { code: "timeout", message: "It timed out." } };
  if (error?.code === "max_steps")
    return { error: { code: "max_steps", message: error.message.replace(/ Raise.*/, " Ask it for less.") } };
  if (status !== "done") return error ? { error: infoOf(error) } : STOPPED;
  // A tool that ends the run has the last word.
  if (last?.role === "tool") return { text: textOf(last) };
  const problem = EARLY_ENDINGS.get(finishReason ?? "");
  if (problem) return { error: { code: "provider", message: `${problem} ${text}`.trim() } };
  return { text: text.trim() ? text : "The subagent finished, and had nothing to report." };
}

/** Adds the tools that ran to a failure. A bare one would invite the parent's model to have it all done again. */
export function withEffects(outcome: Outcome, entries: readonly Entry[]): Outcome {
  const started = new Set(entries.flatMap((entry) => (entry.type === "start" ? entry.callId : [])));
  if ("text" in outcome || !started.size) return outcome;
  const counts = new Map<string, number>();
  const effects: Effect[] = [];
  for (const entry of entries) {
    if (entry.type !== "message" || entry.message.role !== "assistant") continue;
    for (const { name, input } of callsOf(entry.message).filter(({ id }) => started.has(id))) {
      counts.set(name, (counts.get(name) ?? 0) + 1);
      if (Object.keys(input).length) effects.push({ label: name, input });
    }
  }
  const ran = Array.from(counts, ([name, count]) => (count > 1 ? `${name} (${count} times)` : name)).join(", ");
  const message = `${outcome.error.message}\nIt had already run: ${ran}. Check what took effect before you ask again.`;
  return { error: { ...outcome.error, message: `${message}\n${listOf(effects)}`.trim() } };
}
