// Takes a whole request out of the prompt, and leaves a note of what its calls did.

import { effectsIn, noteOn, readNote } from "../calls/effects.js";
import { isNote } from "../log/conversation.js";
import type { Scope } from "../scope/scope.js";
import { isBlank, type Message, textOf } from "../values/message.js";
import { evict, groupsOf } from "./turns.js";

const wasBlocked = (message: Message): boolean =>
  message.role === "assistant" &&
  (message.finishReason === "safety" || (message.finishReason === "refusal" && isBlank(message)));

/**
 * Takes the request that a filter refused out of the prompt, or every later one would be refused too. Earlier blocked
 * turns go with it, since a log of format 1 still has them in.
 */
export async function withdrawFiltered(scope: Scope): Promise<void> {
  const { turns, current } = groupsOf(scope.conversation);
  const messages = [...turns.filter((turn) => turn.some(wasBlocked)).flat(), ...current];
  if (!messages.length) return;
  await evict(scope, messages, { note: noteFor(scope, messages) });
  scope.warn("prompt", "The turn that the provider's filter refused is left out of the prompt from now on.");
}

/** Takes the request in progress out of the visible history too. Its entries stay in the log. */
export async function rollBack(scope: Scope): Promise<void> {
  const { request, messages } = scope.conversation;
  if (!request) return;
  const hidden = messages.slice(messages.lastIndexOf(request));
  const note = noteFor(scope, hidden);
  await scope.commit(() => [{ type: "rollback", to: request.id, ...(note && { note }) }]);
  scope.emit({ type: "rolled_back", messages: hidden });
}

function noteFor(scope: Scope, messages: readonly Message[]): string | undefined {
  const noted = messages.filter(isNote).flatMap((note) => readNote(textOf(note)).effects);
  const effects = [...noted, ...effectsIn(messages, scope.toolbox().tools)];
  return effects.length ? noteOn(effects) : undefined;
}
