import { closest, parentOf } from "../dom.js";

export const FOCUSABLE = "a[href], button, input, select, textarea, summary, [tabindex], [contenteditable]";

export const viewOf = (element: Element): typeof window =>
  (element.ownerDocument.defaultView ?? window) as typeof window;

/** The element, and then each one that it is drawn in. */
export function pathOf(element: Element | null | undefined): Element[] {
  return element ? [element, ...pathOf(parentOf(element))] : [];
}

/** The element and all that is drawn in it, in order, through shadow roots, slots and same-origin frames. */
export function treeOf(element: Element, found: Element[] = []): Element[] {
  found.push(element);
  const slotted = (element as HTMLSlotElement).assignedElements?.();
  const inner = element.shadowRoot ?? (element as HTMLIFrameElement).contentDocument ?? element;
  for (const child of slotted?.length ? slotted : inner.children) treeOf(child, found);
  return found;
}

/** Whether it is drawn, and larger than the speck that pages leave for screen readers. */
export function isShown(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect();
  return width > 2 && height > 2 && isRendered(element);
}

export const isRendered = (element: Element): boolean =>
  element.checkVisibility?.({ visibilityProperty: true }) ?? element.getClientRects().length > 0;

/** A disabled fieldset's legend, and its links, still work. */
export const isDisabled = (element: Element): boolean =>
  !!closest(element, ":disabled:not(fieldset), [aria-disabled=true]");

export const oneLine = (text: string): string => text.replace(/[\s\u200b\ufeff]+/g, " ").trim();

// biome-ignore lint: What is drawn, with its line breaks, is the point.
export const textOf = (element: Element): string => (element as HTMLElement).innerText ?? element.textContent;
