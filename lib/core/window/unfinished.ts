// Trims work that is not finished: the request in progress, and earlier ones that were cut short. A model that cannot
// see a call it has made will make it again, so such calls leave the prompt last, and a note then lists their effects.
import { ARGUMENT_LENGTHS, effectsIn, noteOn, readNote } from "../calls/effects.js";
import { isNote } from "../log/conversation.js";
import { imagesIn } from "../log/shorten.js";
import type { Scope } from "../scope/scope.js";
import { type Message, textOf } from "../values/message.js";
import { TOKENS_PER_IMAGE } from "./estimate.js";
import { type Plan, SHORTEST } from "./plan.js";
import { groupsOf, isUnfinished } from "./turns.js";

/** The most of the budget that a note may take. */
const NOTE_SHARE = 0.4;

export async function trimWork(plan: Plan, scope: Scope, budget: number, mark: number): Promise<void> {
  const { current, steps } = groupsOf(scope.conversation);
  const older = steps.slice(0, -1);
  const said = current.filter(({ role }) => role === "user");
  const settle = (): Promise<void> => noteEffects(plan, scope, budget * NOTE_SHARE);
  const evictSteps = (some: readonly Message[][], goal: number): void => {
    for (const step of some) if (plan.tokens > goal) plan.evict(step);
  };

  // Steps come faster than turns, so this goes further.
  await plan.cutOldest(older.flat(), mark * 0.8);
  // Even the shortened steps must leave room for the next result.
  const crowd = plan.weightOf([...older.flat(), ...said.filter(isNote)]);
  if (crowd > budget * 0.4 && plan.tokens > budget * 0.75) plan.evictTurns(0);
  if (crowd > budget * 0.7) evictSteps(older, plan.tokens - crowd + budget / 4);
  await settle();
  // A steering message that could never fit would otherwise end the request for good.
  const oversized = said.filter((message) => "source" in message && plan.weightOf([message]) > budget * 0.9);
  if (oversized.length)
    scope.warn("prompt", "A steering message is too large for the context window, and is left out.");
  plan.evict(oversized);
  if (steps.length) await squeeze(plan, [...said, ...(steps.at(-1) ?? [])], budget);

  // Each of these makes the note longer, and so the next may be needed.
  for (const evict of [
    () => plan.evictTurns(budget),
    () => plan.evictTurns(0),
    () => evictSteps(older, 0),
    () => evictSteps(steps, 0),
  ]) {
    if (plan.tokens <= budget) return;
    evict();
    await settle();
  }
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

/** Merges all notes into one, with the effects of the unfinished work that is leaving, in at most `room` tokens. */
async function noteEffects(plan: Plan, scope: Scope, room: number): Promise<void> {
  const { turns, current } = groupsOf(scope.conversation);
  const leaving = new Set(plan.leaving);
  const work = [...turns.filter(isUnfinished).flat(), ...current];
  const gone = work.filter((message) => leaving.has(message));
  const added = effectsIn(gone, scope.toolbox().tools);
  const losesSteps = current.some((message) => message.role === "tool" && leaving.has(message));
  if (!added.length && !losesSteps && !gone.some(isNote)) return;

  const notes = work.filter(isNote);
  plan.evict(notes);
  const earlier = notes.map((note) => readNote(textOf(note)));
  const effects = [...earlier.flatMap((note) => note.effects), ...added];
  const unlisted = earlier.reduce((sum, note) => sum + note.unlisted, 0);
  for (const length of ARGUMENT_LENGTHS) if ((await plan.leaveNote(noteOn(effects, length, unlisted))) <= room) return;

  scope.warn("prompt", "The model has made more calls than the context window can list, so it may repeat early ones.");
  for (let kept = effects.length; kept > 0; ) {
    kept = Math.floor(kept * 0.9);
    const dropped = effects.length - kept;
    if ((await plan.leaveNote(noteOn(effects.slice(dropped), 0, unlisted + dropped))) <= room) return;
  }
}
