import { closest, focusedElement } from "../dom.js";
import { type Acting, beat, mayTouch, quote, until } from "./acting.js";
import { isShown, pathOf, treeOf } from "./elements.js";
import { fieldOf, isInput } from "./field.js";
import { stroke } from "./keyboard.js";
import { clickAt } from "./mouse.js";
import { assertChoosable, noSuchOption, selectNative } from "./native-select.js";
import { faceOf, findOption, isChosen, leadsAway, listsOf, nameOf, OPTION, optionsAmong, shownIn } from "./options.js";
import { reach } from "./reach.js";
import { scrollBy } from "./scroll.js";
import { replaceText, type } from "./type.js";

const OPENS = "[role=combobox], [aria-haspopup], [aria-expanded], [aria-controls]";
/** For options that come from a server. */
const LOAD_MS = 2500;
const REACT_MS = 500;
const MOST_SCREENS = 200;

export async function select(element: Element, values: readonly string[], acting: Acting): Promise<string> {
  await reach(element, acting);
  const name = acting.describe(element);
  const parts = treeOf((element as HTMLLabelElement).control ?? element).filter((one) => !acting.isOffLimits(one));
  const controls = parts.filter(
    (one) => one.matches(`select, input[list], ${OPENS}`) && (one === element || isShown(one)),
  );
  const isList = element.matches("[role=listbox], [role=radiogroup], [role=tree], [role=menu]");
  const trigger = (!isList && controls[0]) || element;
  if (
    !mayTouch(trigger, element, acting) ||
    controls.some((one) => !isList && one.matches("select") && one !== trigger)
  )
    throw new Error(`Give the ref of one select in ${name}.`);
  if (trigger.matches("select")) return selectNative(trigger as HTMLSelectElement, values, acting);
  if (trigger.matches("input[list]")) return type(trigger, values.join(), acting);

  const isInline = isList || (!controls.length && parts.some((one) => one.matches(OPTION) && isShown(one)));
  const face = faceOf(trigger);
  const there = new Set(treeOf(document.body).filter(isShown));
  const appeared = (): Element[] => treeOf(document.body).filter((one) => !there.has(one));
  const options = (): Element[] => {
    const own = optionsAmong(
      (isInline ? [trigger] : listsOf(trigger)).flatMap((list) => treeOf(list)),
      acting,
    );
    if (own.length || isInline) return own;
    // What appears in the face is a chip or a clear button, unless it says that it is an option.
    const box = face.getBoundingClientRect();
    const isChip = (one: Element): boolean =>
      face.contains(one) &&
      !one.matches(OPTION) &&
      one.getBoundingClientRect().top < box.bottom - 4 &&
      one.getBoundingClientRect().top >= box.top;
    return optionsAmong(
      appeared().filter((one) => !isChip(one)),
      acting,
    );
  };
  const isExpanded = (): boolean => trigger.ariaExpanded === "true";
  const shown = (): string => shownIn(face, options(), acting);
  const searchBox = (): Element | undefined =>
    [fieldOf(trigger), ...appeared().filter(isShown)].find(
      (one) =>
        !isInline &&
        one &&
        isInput(one) &&
        /^(text|search)$/.test(one.type) &&
        !one.readOnly &&
        one.ariaReadOnly !== "true" &&
        mayTouch(one, element, acting),
    );

  async function open(): Promise<void> {
    if (isInline || isExpanded() || (!trigger.ariaExpanded && options().length)) return;
    const aim = await reach(trigger, acting);
    const isOtherControl =
      closest(aim.hit, "a[href], button, [role=button], [type=checkbox], [type=submit]") && !closest(aim.hit, OPENS);
    if (isOtherControl || !mayTouch(aim.hit, element, acting))
      throw new Error(`${name} is not a select. If it opens a list, click it, and then the option.`);
    // The middle of a multi-select may be the button that removes a chip.
    clickAt(trigger.matches(OPENS) ? { ...aim, hit: trigger } : aim);
    if (await until(() => isExpanded() || options().length, REACT_MS, acting)) return;
    if (trigger.matches(OPENS)) stroke(trigger, { key: "ArrowDown" });
  }

  /** Looks at what is there, then searches, then scrolls through the list. */
  async function find(wanted: string): Promise<Element> {
    const names = new Set<string>();
    const look = (): Element | undefined => {
      const offered = options();
      for (const option of offered) names.add(nameOf(option));
      return findOption(offered, wanted);
    };
    await until(() => options().length, searchBox() || isInline ? REACT_MS : LOAD_MS, acting);
    let found = look();
    const search = searchBox();
    if (!found && search) {
      await replaceText(search, [wanted], acting);
      found = await until(look, LOAD_MS, acting);
      if (!found) await replaceText(search, [""], acting);
    }
    const scroller = pathOf(options()[0]).find(
      (one) =>
        (isInline ? !one.matches("body, html") : !there.has(one) || !one.contains(trigger)) &&
        one.scrollHeight > one.clientHeight + 1 &&
        getComputedStyle(one).overflowY !== "visible",
    );
    for (let screens = 0; !found && scroller && screens < MOST_SCREENS; screens++) {
      const hasMoved = scrollBy(scroller, screens ? "down" : "top");
      await beat(acting);
      found = look();
      if (screens && !hasMoved) break;
    }
    found ??= await until(look, REACT_MS, acting);
    if (!found) throw noSuchOption(wanted, [...names]);
    return found;
  }

  async function choose(wanted: string): Promise<string> {
    const before = shown();
    await open();
    let option = await find(wanted);
    // A list that is still filtering may draw the row anew, or reuse it for another option.
    await beat(acting);
    option = findOption(options(), wanted) ?? (await find(wanted));
    const label = nameOf(option);
    assertChoosable(option, label, element, acting);
    // A second click would take it out of a multi-select. In a plain combobox the mark may be only a highlight.
    if (isChosen(option) && (isInline || closest(option, "[aria-multiselectable=true]") || before.includes(label)))
      return label;
    const aim = await reach(option, acting);
    assertChoosable(aim.hit, label, element, acting);
    if (leadsAway(aim.hit) && !aim.hit.closest("button")?.matches(OPTION))
      throw new Error(`The option ${quote(label)} needs its own page_click.`);
    const searched = shown();
    clickAt(aim);
    await beat(acting);
    const hasTaken = (): boolean => {
      const now = findOption(options(), wanted);
      if (now && isChosen(now)) return true;
      if (isInline) return false;
      return (shown() !== before && shown() !== searched) || (!now && shown().includes(label));
    };
    if (!(await until(hasTaken, REACT_MS * 2, acting)))
      throw new Error(`${quote(label)} was clicked, but ${name} does not show it as chosen.`);
    return label;
  }

  const chosen: string[] = [];
  try {
    for (const wanted of values) chosen.push(await choose(wanted));
  } finally {
    // Escape on a list that has closed would go on to a dialog around it.
    if (!isInline && !(await until(() => !isExpanded(), 100, acting))) {
      const focused = focusedElement();
      stroke(focused && focused !== document.body && !acting.isOffLimits(focused) ? focused : trigger, {
        key: "Escape",
      });
      await beat(acting);
    }
  }
  const now = isInline ? options().filter(isChosen).map(nameOf).join(", ") : shown();
  if (
    chosen.length > 1 &&
    now.includes(chosen.at(-1) ?? "") &&
    !chosen.slice(0, -1).some((label) => now.includes(label))
  )
    throw new Error(`${name} takes one option, and now shows ${quote(now)}.`);
  return `Chose ${chosen.map(quote).join(", ")} in ${name}.${now && now !== chosen.join(", ") ? ` It shows ${quote(now)}.` : ""}`;
}
