// Two ways in which a model gets nowhere, and would otherwise pass for done or use up every step.
import { clip } from "./clip.js";
import { AgentError } from "./errors.js";
import { callsOf, isBlank, type Message, textOf } from "./message.js";
import { correct } from "./request.js";
import type { Scope } from "./scope.js";

const MOST_BLANK_REPLIES = 3;
const MOST_REPEATS = 4;

/** If the last reply is empty or only reasoning, asks for another and returns `true`. It does not ask for ever. */
export async function askAgainIfBlank(scope: Scope): Promise<boolean> {
  const { messages, unattendedSteps } = scope.conversation;
  const isBlankStop = (message?: Message): boolean =>
    message?.role === "assistant" && message.finishReason === "stop" && message.model !== "app" && isBlank(message);
  if (!isBlankStop(messages.at(-1))) return false;
  // Each is followed by its correction.
  let blanks = 1;
  while (blanks < unattendedSteps && isBlankStop(messages.at(-1 - 2 * blanks))) blanks++;
  await correct(scope, "Your reply was empty. Give your answer now, or call a tool.");
  if (blanks < MOST_BLANK_REPLIES) return true;
  throw new AgentError("provider", `The model gave ${blanks} empty replies in a row. Resume, or use another model.`);
}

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
