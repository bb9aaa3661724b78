import { type Acting, beat, mayTouch, quote } from "./acting.js";
import { isDisabled, oneLine } from "./elements.js";
import { announceChange, focus } from "./events.js";

const MOST_LISTED = 40;

export const isSameName = (one: string, other: string): boolean =>
  oneLine(one).toLowerCase() === oneLine(other).toLowerCase();

export function noSuchOption(wanted: string, names: readonly string[]): Error {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  const listed = names.slice(0, MOST_LISTED).map(quote).join(", ") || "none";
  return new Error(`There is no option ${quote(wanted)}. It offers ${listed}${more}.`);
}

export function assertChoosable(option: Element, name: string, target: Element, acting: Acting): void {
  if (isDisabled(option)) throw new Error(`The option ${quote(name)} is disabled.`);
  if (!mayTouch(option, target, acting)) throw new Error(`The option ${quote(name)} needs its own page_click.`);
}

export function selectNative(list: HTMLSelectElement, values: readonly string[], acting: Acting): Promise<string> {
  const options = [...list.options].filter((option) => !option.hidden && !acting.isOffLimits(option));
  const chosen = values.map((wanted) => {
    const option =
      options.find(({ label }) => label === wanted) ??
      options.find(({ label }) => isSameName(label, wanted)) ??
      options.find(({ value }) => value === wanted);
    if (!option)
      throw noSuchOption(
        wanted,
        options.map(({ label }) => label),
      );
    assertChoosable(option, wanted, list, acting);
    return option;
  });
  return chooseNative(list, chosen, acting);
}

export async function chooseNative(
  list: HTMLSelectElement,
  chosen: readonly HTMLOptionElement[],
  acting: Acting,
): Promise<string> {
  const name = acting.describe(list);
  if (chosen.length > 1 && !list.multiple) throw new Error(`${name} takes one option.`);
  focus(list);
  list.selectedIndex = -1;
  for (const option of chosen) option.selected = true;
  announceChange(list);
  await beat(acting);
  // By value, since the page may have drawn the options anew.
  const hasTaken = chosen.every(({ value }) => [...list.selectedOptions].some((option) => option.value === value));
  if (!hasTaken) throw new Error(`The page undid the choice in ${name}.`);
  return `Chose ${chosen.map(({ label }) => quote(label)).join(", ")} in ${name}.`;
}
