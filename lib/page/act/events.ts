import { focusedElement } from "../dom.js";
import { viewOf } from "./elements.js";

type Kind = "Event" | "FocusEvent" | "InputEvent" | "KeyboardEvent" | "MouseEvent" | "PointerEvent";

/** Dispatches an event of the element's own window. False if the page prevented its default. */
export function fire(element: Element, kind: Kind, type: string, init?: object): boolean {
  const view = viewOf(element);
  const bubbles = !/^(focus|blur|cancel)$|enter|leave/.test(type);
  const options = { bubbles, cancelable: true, composed: true, view, ...init };
  return element.dispatchEvent(new (view[kind] as typeof Event)(type, options));
}

/** Moves the focus, or with no element takes it away. A window in the background tells no one, so there this does. */
export function focus(element: Element | undefined): void {
  const previous = focusedElement();
  if (previous === element) return;
  if (element) (element as HTMLElement).focus({ preventScroll: true });
  else (previous as HTMLElement | undefined)?.blur();
  if (document.hasFocus() || focusedElement() === previous) return;
  if (previous) for (const type of ["blur", "focusout"]) fire(previous, "FocusEvent", type, { relatedTarget: element });
  if (element) for (const type of ["focus", "focusin"]) fire(element, "FocusEvent", type, { relatedTarget: previous });
}

export function announceChange(control: Element): void {
  for (const type of ["input", "change"]) fire(control, "Event", type);
}
