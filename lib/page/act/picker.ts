import { closest, focusedElement } from "../dom.js";
import { isSecret } from "../see/secrets.js";
import { type Acting, beat, mayTouch, until } from "./acting.js";
import { isShown, pathOf, treeOf } from "./elements.js";
import { fieldOf, isInput } from "./field.js";
import { stroke } from "./keyboard.js";
import { clickAt } from "./mouse.js";
import { noSuchOption } from "./native-select.js";
import { faceOf, findOption, isChosen, listsOf, nameOf, OPTION, optionsAmong, shownIn } from "./options.js";
import { reach } from "./reach.js";
import { scrollBy } from "./scroll.js";
import { replaceText } from "./type.js";

export const OPENS = "[role=combobox], [aria-haspopup], [aria-expanded], [aria-controls]";
export const REACT_MS = 500;
/** For options that come from a server. */
const LOAD_MS = 2500;
const MOST_SCREENS = 200;

/** A select that the page has built itself. Make it before the list opens. */
export class Picker {
  /** Whether its options are always there, as in a radio group, with nothing to open. */
  readonly isInline: boolean;
  readonly #trigger: Element;
  readonly #acting: Acting;
  readonly #face: Element;
  readonly #shownAtFirst = new Set(treeOf(document.body).filter(isShown));

  constructor(trigger: Element, acting: Acting) {
    this.#trigger = trigger;
    this.#acting = acting;
    this.#face = faceOf(trigger);
    this.isInline =
      trigger.matches("[role=listbox], [role=tree], [role=menu]") ||
      (!trigger.matches(OPENS) && optionsAmong(treeOf(trigger), acting).some((one) => one.matches(OPTION)));
  }

  options(): Element[] {
    const lists = this.isInline ? [this.#trigger] : listsOf(this.#trigger);
    const own = optionsAmong(
      lists.flatMap((list) => treeOf(list)),
      this.#acting,
    );
    if (own.length || this.isInline) return own;
    const { top, bottom } = this.#face.getBoundingClientRect();
    // What appears on the face is a chip or a clear button, unless it says that it is an option.
    const isChip = (one: Element): boolean => {
      const box = one.getBoundingClientRect();
      return this.#face.contains(one) && !one.matches(OPTION) && box.top >= top && box.bottom <= bottom;
    };
    return optionsAmong(
      this.#appeared().filter((one) => !isChip(one)),
      this.#acting,
    );
  }

  /** What it shows as chosen. */
  shown(): string {
    const options = this.options();
    return this.isInline ? options.filter(isChosen).map(nameOf).join(", ") : shownIn(this.#face, options, this.#acting);
  }

  async open(): Promise<void> {
    const [trigger, acting] = [this.#trigger, this.#acting];
    if (this.isInline || this.#isExpanded() || (!trigger.ariaExpanded && this.options().length)) return;
    const aim = await reach(trigger, acting);
    const declaresList = trigger.matches(OPENS);
    // The middle of a multi-select may be the button that removes a chip.
    const hit = declaresList ? trigger : aim.hit;
    const doesMore =
      !declaresList &&
      closest(hit, "a[href], button, [role=button], input:is([type=checkbox], [type=submit], [type=image])");
    if (doesMore || !mayTouch(hit, trigger, acting))
      throw new Error(
        `${acting.describe(trigger)} is not a select. If it opens a list, click it, and then the option.`,
      );
    clickAt({ ...aim, hit });
    const hasOpened = await until(() => this.#isExpanded() || this.options().length, REACT_MS, acting);
    if (!hasOpened && declaresList) stroke(trigger, { key: "ArrowDown" });
  }

  /** Looks at what is there, then searches, then scrolls through the list. A miss names all that it saw. */
  async find(wanted: string): Promise<Element> {
    const acting = this.#acting;
    const names = new Set<string>();
    const look = (): Element | undefined => {
      const options = this.options();
      for (const option of options) names.add(nameOf(option));
      return findOption(options, wanted);
    };
    await until(() => this.options().length, this.isInline || this.#searchBox() ? REACT_MS : LOAD_MS, acting);
    let found = look();
    const search = !found && this.#searchBox();
    if (search) {
      const { value } = search;
      await replaceText(search, [wanted], acting);
      found = await until(look, LOAD_MS, acting);
      if (!found) await replaceText(search, [value], acting);
    }
    const scroller = !found && this.#scroller();
    for (let screens = 0; !found && scroller && screens < MOST_SCREENS; screens++) {
      const distance = scrollBy(scroller, screens ? "down" : "top");
      await beat(acting);
      found = look();
      if (screens && !distance) break;
    }
    found ??= await until(look, REACT_MS, acting);
    if (!found) throw noSuchOption(wanted, [...names]);
    return found;
  }

  /** Only while it says that it is open, since Escape would otherwise go on to a dialog around it. */
  async close(): Promise<void> {
    if (this.isInline || (await until(() => !this.#isExpanded(), 100, this.#acting))) return;
    const focused = focusedElement();
    const isInPage = focused && focused !== document.body && !this.#acting.isOffLimits(focused);
    stroke(isInPage ? focused : this.#trigger, { key: "Escape" });
    await beat(this.#acting);
  }

  #isExpanded(): boolean {
    return this.#trigger.ariaExpanded === "true";
  }

  #appeared(): Element[] {
    return treeOf(document.body).filter((one) => !this.#shownAtFirst.has(one) && isShown(one));
  }

  /** Its own field, or one that took the focus as it opened. */
  #searchBox(): HTMLInputElement | undefined {
    const focused = focusedElement();
    const boxes = this.isInline ? [] : [fieldOf(this.#trigger), focused && !this.#shownAtFirst.has(focused) && focused];
    return boxes.find(
      (box): box is HTMLInputElement =>
        !!box &&
        isInput(box) &&
        /^(text|search)$/.test(box.type) &&
        !box.matches("[readonly], [aria-readonly=true]") &&
        !isSecret(box) &&
        mayTouch(box, this.#trigger, this.#acting),
    );
  }

  /** Some virtual lists hide their overflow, and draw a scroll bar of their own. */
  #scroller(): Element | undefined {
    return pathOf(this.options()[0]).find(
      (one) =>
        (this.isInline ? !one.matches("body, html") : !one.contains(this.#trigger)) &&
        one.scrollHeight > one.clientHeight + 1 &&
        getComputedStyle(one).overflowY !== "visible",
    );
  }
}
