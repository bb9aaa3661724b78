// What a custom select offers and shows, known by ARIA where it has that, and otherwise by what appears as it opens.
import { closest } from "../dom.js";
import type { Acting } from "./acting.js";
import { isRendered, isShown, oneLine, pathOf, textOf, treeOf } from "./elements.js";
import { type Input, isInput } from "./field.js";
import { isSameName } from "./native-select.js";

export const OPTION = "[role=option], [role^=menuitem], [role=treeitem], [role=radio], input[type=radio]";

export const nameOf = (option: Element): string =>
  oneLine(
    textOf((option as Input).labels?.[0] ?? option) ||
      option.ariaLabel ||
      textOf(pathOf(option).find(textOf) ?? option),
  );

export const isChosen = (option: Element): boolean =>
  option.matches(":checked, [aria-selected=true], [aria-checked=true]");

/** Whether a click on it would follow a link or send a form, and so do more than choose. */
export function leadsAway(element: Element): boolean {
  const control = closest(element, 'a[href]:not([href^="#"]), button') as HTMLButtonElement | undefined;
  return !!control && (control.matches("a") || (!!control.form && control.type !== "button"));
}

/** The options among these elements. Those without a role are the innermost parts that invite a click. */
export function optionsAmong(elements: readonly Element[], { isOffLimits }: Acting): Element[] {
  const visible = elements.filter((one) => (isShown(one) || one.matches("input[type=radio]")) && !isOffLimits(one));
  const declared = visible.filter((one) => one.matches(OPTION));
  if (declared.length) return declared;
  const invites = (one: Element): boolean => one.matches("li") || getComputedStyle(one).cursor === "pointer";
  const rows = visible.filter((one) => invites(one) && textOf(one) && !closest(one, "button, [role=button], a[href]"));
  return rows.filter((row) => !rows.some((inner) => inner !== row && row.contains(inner)));
}

export function findOption(options: readonly Element[], wanted: string): Element | undefined {
  const valueIn = (option: Element): unknown => option.getAttribute("value") ?? option.getAttribute("data-value");
  return (
    options.find((option) => isSameName(nameOf(option), wanted)) ??
    options.find((option) => isSameName(option.ariaLabel ?? "", wanted) || valueIn(option) === wanted) ??
    // Its name may come with a description or an icon.
    options.find((option) => treeOf(option).some((part) => isSameName(part.textContent, wanted)))
  );
}

/** The lists that it names as its own. A virtual one may name a stub for screen readers, beside the rows. */
export function listsOf(trigger: Element): Element[] {
  return treeOf(trigger).flatMap((part) =>
    `${part.getAttribute("aria-controls")} ${part.getAttribute("aria-owns")}`.split(" ").flatMap((id) => {
      const list = (part.getRootNode() as Document).getElementById(id);
      const isStub = list?.children.length && isRendered(list) && !treeOf(list).some(isShown);
      return (isStub ? list.parentElement : list) ?? [];
    }),
  );
}

/** The box that shows the choice, which for an input is often a wrapper with chips or text beside it. */
export function faceOf(trigger: Element): Element {
  const holdsNoOther = (box: Element): boolean =>
    !box.matches("body, form, main") &&
    !treeOf(box).some((one) => one.matches("input, [role=combobox]") && isShown(one) && !pathOf(one).includes(trigger));
  return (
    pathOf(trigger)
      .slice(0, isInput(trigger) ? 4 : 1)
      .findLast(holdsNoOther) ?? trigger
  );
}

/** Its text and values, without its options, its label and what it only announces. */
export function shownIn(face: Element, options: readonly Element[], { isOffLimits }: Acting): string {
  const parts = treeOf(face).filter(
    (part) =>
      isRendered(part) &&
      !isOffLimits(part) &&
      !closest(part, ":is([aria-live], label, legend):not(:has(input, button, [role=combobox]))") &&
      !pathOf(part).some((one) => options.includes(one)),
  );
  const ownText = (part: Element): unknown[] =>
    isInput(part)
      ? [part.value]
      : [...part.childNodes].map((node) => (node.nodeType === Node.TEXT_NODE ? node.nodeValue : ""));
  return oneLine(parts.flatMap(ownText).join(" "));
}
