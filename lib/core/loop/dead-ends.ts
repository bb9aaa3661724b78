// The ways in which a model gets nowhere: blank replies, the same failing call, and running out of steps.

import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import { callsOf, isBlank, type Message, textOf } from "../values/message.js";
import { clip } from "../values/text.js";
import { loadWithdraw } from "../window/prompt.js";
import { correct } from "./say.js";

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

/** Rolls the request back, and gives the error that ends its run. */
export async function outOfSteps(scope: Scope, maxSteps: number): Promise<AgentError> {
  await (await loadWithdraw()).rollBack(scope);
  return new AgentError(
    "max_steps",
    `No answer after ${maxSteps} steps. Raise maxSteps, or set onMaxSteps to "pause".`,
  );
}
