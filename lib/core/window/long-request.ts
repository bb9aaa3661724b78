// Trims the request in progress, once that is what fills the prompt.
import { isNote } from "../log/conversation.js";
import { imagesIn } from "../log/shorten.js";
import type { Scope } from "../scope/scope.js";
import type { Message } from "../values/message.js";
import { effectsIn, HIDDEN } from "./effects.js";
import { TOKENS_PER_IMAGE } from "./estimate.js";
import { type Plan, SHORTEST } from "./plan.js";
import { groupsOf } from "./turns.js";

export async function shortenRequest(plan: Plan, scope: Scope, budget: number, mark: number): Promise<void> {
  const { current, steps } = groupsOf(scope.conversation);
  const older = steps.slice(0, -1);
  // Steps come faster than turns, so this goes further.
  await plan.stub(older.flat(), mark * 0.8);
  // Even the shortened steps must leave room for the next result.
  if (plan.weightOf(older.flat()) > budget * 0.4 && plan.tokens > budget * 0.75) plan.evictTurns(0);
  const isCrowded = plan.weightOf(older.flat()) > budget * 0.7;
  if (isCrowded) await evictSteps(plan, scope, older, budget);

  await squeeze(plan, [...current.filter(({ role }) => role === "user"), ...(steps.at(-1) ?? [])], budget);
  plan.evictTurns(budget);
  if (plan.tokens > budget && older.length && !isCrowded) await evictSteps(plan, scope, older, budget);
}

/** Cuts messages no more than it takes to reach `goal`. The newest image stays. */
async function squeeze(plan: Plan, messages: readonly Message[], goal: number): Promise<void> {
  const room = Math.max(goal - plan.tokens + plan.weightOf(messages), SHORTEST);
  // A token is seldom more than 8 characters.
  for (let length = room * 8; plan.tokens > goal && length > SHORTEST * 0.8; length *= 0.8) {
    let images = Math.max(Math.floor(room / 2 / TOKENS_PER_IMAGE), 1);
    for (const message of messages.toReversed()) {
      await plan.cut(message, Math.max(Math.floor(length), SHORTEST), images);
      images = Math.max(images - imagesIn(message), 0);
    }
  }
}

/** The last resort, since a model that cannot see a call it has made will make it again. A note lists their effects. */
async function evictSteps(plan: Plan, scope: Scope, steps: readonly Message[][], budget: number): Promise<void> {
  const goal = Math.min(plan.tokens - plan.weightOf(steps.flat()) + budget / 4, budget * 0.75);
  for (const step of steps) if (plan.tokens > goal) plan.evict(step);
  const { notes, text } = noteOnSteps(scope, plan.leaving, budget / 2);
  plan.evict(notes);
  await plan.leaveNote(text);
}

/** A note on all the steps of this request that are out of the prompt or `leaving` it, and the `notes` that it replaces. */
function noteOnSteps(scope: Scope, leaving: readonly Message[], room: number): { text: string; notes: Message[] } {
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
