import { AgentError } from "./errors.js";
import { loadExtras } from "./load-extras.js";
import type { Scope } from "./scope.js";

/** Takes the request in progress out of the visible history. Its entries stay in the log, and its effects in the prompt. */
export async function rollBack(scope: Scope): Promise<void> {
  const { request, messages } = scope.conversation;
  if (!request) return;
  const hidden = messages.slice(messages.lastIndexOf(request));
  const note = hidden.length > 1 && (await loadExtras()).effectsIn(hidden, scope.toolbox().tools);
  await scope.commit(() => [{ type: "rollback", to: request.id, ...(note && { note }) }]);
  scope.emit({ type: "rolled_back", messages: hidden });
}

export async function outOfSteps(scope: Scope, maxSteps: number): Promise<AgentError> {
  await rollBack(scope);
  return new AgentError(
    "max_steps",
    `No answer after ${maxSteps} steps. Raise maxSteps, or set onMaxSteps to "pause".`,
  );
}
