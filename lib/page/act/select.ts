import { closest } from "../dom.js";
import { isSecret } from "../see/secrets.js";
import { type Acting, beat, mayTouch, quote, until } from "./acting.js";
import { isShown, treeOf } from "./elements.js";
import { clickAt } from "./mouse.js";
import { assertChoosable, selectNative } from "./native-select.js";
import { findOption, isChosen, leadsAway, nameOf } from "./options.js";
import { OPENS, Picker, REACT_MS } from "./picker.js";
import { reach } from "./reach.js";
import { type } from "./type.js";

const SELECT = `select, input[list], [role=listbox], [role=radiogroup], [role=tree], [role=menu], ${OPENS}`;

/** A native multi-select ends with just these. A custom one keeps what it had, and the sentence says so. */
export async function select(element: Element, values: readonly string[], acting: Acting): Promise<string> {
  await reach(element, acting);
  const name = acting.describe(element);
  const inner = treeOf((element as HTMLLabelElement).control ?? element).filter(
    (one) => one.matches(SELECT) && isShown(one),
  );
  const trigger = element.matches(SELECT) ? element : (inner[0] ?? element);
  const isAmbiguous = trigger !== element && inner.filter((one) => one.matches("select, [role=combobox]")).length > 1;
  if (isAmbiguous || !mayTouch(trigger, element, acting) || (trigger !== element && isSecret(trigger)))
    throw new Error(`Give the ref of one select in ${name}.`);
  if (trigger.matches("select")) return selectNative(trigger as HTMLSelectElement, values, acting);
  if (trigger.matches("input[list]")) return type(trigger, values.join(), acting);

  const picker = new Picker(trigger, acting);
  const chosen: string[] = [];
  try {
    for (const wanted of values) chosen.push(await choose(picker, wanted, element, acting));
  } finally {
    await picker.close();
  }
  const now = picker.shown();
  const keptOnlyLast =
    chosen.length > 1 && chosen.every((label, at) => now.includes(label) === (at === chosen.length - 1));
  if (keptOnlyLast) throw new Error(`${name} takes one option, and now shows ${quote(now)}.`);
  const shows = now && now !== chosen.join(", ") ? ` It shows ${quote(now)}.` : "";
  return `Chose ${chosen.map(quote).join(", ")} in ${name}.${shows}`;
}

/** Resolves to the option's own name. */
async function choose(picker: Picker, wanted: string, target: Element, acting: Acting): Promise<string> {
  const before = picker.shown();
  await picker.open();
  await picker.find(wanted);
  // A list that is still filtering may draw the row anew, or reuse it for another option.
  await beat(acting);
  const option = await picker.find(wanted);
  const label = nameOf(option);
  assertChoosable(option, label, target, acting);
  // A second click would take it out of a multi-select. In a plain combobox the mark may be only a highlight.
  const isMarkMeant = picker.isInline || closest(option, "[aria-multiselectable=true]") || before.includes(label);
  if (isChosen(option) && isMarkMeant) return label;

  const aim = await reach(option, acting);
  // The middle of a row may hold a button of its own.
  const hit = option.contains(closest(aim.hit, "a[href], button") ?? null) ? option : aim.hit;
  assertChoosable(hit, label, target, acting);
  if (leadsAway(hit) || nameOf(option) !== label)
    throw new Error(`The option ${quote(label)} needs its own page_click.`);
  const searched = picker.shown();
  clickAt({ ...aim, hit });
  await beat(acting);
  const hasTaken = (): boolean => {
    const [row, shown] = [findOption(picker.options(), wanted), picker.shown()];
    return (row ? isChosen(row) : shown.includes(label)) || (shown !== before && shown !== searched);
  };
  if (await until(hasTaken, 2 * REACT_MS, acting)) return label;
  throw new Error(`${quote(label)} was clicked, but ${acting.describe(target)} does not show it as chosen.`);
}
