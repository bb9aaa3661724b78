// The ways in which a model gets nowhere: blank replies, and running out of steps.

import type { Scope } from "../scope/scope.js";
import { AgentError } from "../values/errors.js";
import { isBlankStop } from "../values/message.js";
import { rollBack } from "../window/rollback.js";
import { correct } from "./add-message.js";

export { assertProgress } from "../calls/repeats.js";

const MOST_BLANK_REPLIES = 3;

/** After a reply that is empty or only reasoning, asks for another, but not for ever. */
export async function askAgain(scope: Scope): Promise<void> {
  const { messages, unattendedSteps } = scope.conversation;
  // Each is followed by its correction.
  let blanks = 1;
  while (blanks < unattendedSteps && isBlankStop(messages.at(-1 - 2 * blanks))) blanks++;
  await correct(scope, "Your reply was empty. Give your answer now, or call a tool.");
  if (blanks < MOST_BLANK_REPLIES) return;
  throw new AgentError("provider", `The model gave ${blanks} empty replies in a row. Resume, or use another model.`);
}

/** Rolls the request back, and gives the error that ends its run. */
export async function outOfSteps(scope: Scope, maxSteps: number): Promise<AgentError> {
  await rollBack(scope);
  return new AgentError(
    "max_steps",
    `No answer after ${maxSteps} steps. Raise maxSteps, or set onMaxSteps to "pause".`,
  );
}
