import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import { callsOf, textOf } from "../values/message.js";
import { clip } from "../values/text.js";

const MOST_REPEATS = 4;

/** Throws if the latest steps made the same calls, and all of them failed. */
export function assertProgress({ conversation: { messages, unattendedSteps } }: Scope): void {
  const last = messages.at(-1);
  if (last?.role !== "tool" || unattendedSteps < MOST_REPEATS) return;
  const attempts: string[] = [];
  for (let at = messages.length - 1; attempts.length < MOST_REPEATS; at--) {
    const message = messages[at];
    if (message?.role === "assistant") {
      attempts.push(JSON.stringify(callsOf(message).map(({ name, input, error }) => [name, input, error])));
    } else if (message?.role !== "tool" || !message.error || message.error === "denied") return;
  }
  if (new Set(attempts).size > 1) return;
  const said = `The model repeated the same failing call to "${last.name}" ${MOST_REPEATS} times.`;
  throw new AgentError("tool_failed", `${said} Its last result was: ${clip(textOf(last), 400)}`);
}
