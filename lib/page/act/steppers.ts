// Sliders, spin buttons and the parts of a date, which have no input and answer only to keys.
import { type Acting, beat, until } from "./acting.js";
import { oneLine, textOf } from "./elements.js";
import { focus } from "./events.js";
import { edit, isEditable, selectAll } from "./field.js";
import { stroke } from "./keyboard.js";

const MOST_STEPS = 2000;

const numberIn = (element: Element): number => Number.parseFloat(element.ariaValueNow ?? textOf(element));

/** Presses keys until it is at the number, or as near as its steps and limits allow. Resolves to where that is. */
export async function stepTo(element: Element, text: string, acting: Acting): Promise<string> {
  const [goal, start] = [Number(text.trim() || Number.NaN), numberIn(element)];
  if (Number.isNaN(goal)) throw new Error(`${acting.describe(element)} takes a number.`);
  focus(element);
  for (const [up, down] of [
    ["PageUp", "PageDown"],
    ["ArrowUp", "ArrowDown"],
    ["ArrowRight", "ArrowLeft"],
  ] as const) {
    for (let steps = 0; steps < MOST_STEPS && numberIn(element) !== goal; steps++) {
      const from = numberIn(element);
      stroke(element, { key: from > goal ? down : up });
      await Promise.resolve(); // Frameworks draw in a microtask.
      await until(() => numberIn(element) !== from, 100, acting);
      const [was, is] = [Math.abs(goal - from), Math.abs(goal - numberIn(element))];
      if (is > was) stroke(element, { key: from > goal ? up : down });
      if (is < was) continue;
      await beat(acting);
      break;
    }
  }
  if (start !== goal && Object.is(numberIn(element), start))
    throw new Error(`${acting.describe(element)} stayed at ${start}.`);
  return String(numberIn(element));
}

/** A date in ISO form goes to the parts by their ranges, in whatever order they stand. Other text goes in order. */
export async function typeSegments(segments: readonly Element[], text: string, acting: Acting): Promise<string> {
  const pieces: string[] = text.match(/\d+|[ap](?=m)/gi) ?? [];
  if (pieces.length !== segments.length) throw new Error(`Give one value for each of its ${segments.length} parts.`);
  const rank = ({ ariaValueMax: most }: Element): number => (Number(most) > 99 ? 0 : Number(most) === 12 ? 1 : 2);
  const dateParts = /^\d{4}-/.test(text) ? segments.slice(0, 3).sort((one, other) => rank(one) - rank(other)) : [];
  const ordered = [...new Set([...dateParts, ...segments])];
  for (const [index, segment] of ordered.entries()) {
    focus(segment);
    await beat(acting);
    for (const key of pieces[index] ?? "") {
      selectAll(segment);
      stroke(segment, { key }, () => isEditable(segment) && edit(segment, key));
      await beat(acting);
    }
  }
  const shown = oneLine(segments.map(textOf).join(" "));
  if (ordered.some((segment, index) => /\d/.test(pieces[index] ?? "") && numberIn(segment) !== Number(pieces[index])))
    throw new Error(`The text did not arrive in full: the field now holds "${shown}".`);
  return shown;
}
