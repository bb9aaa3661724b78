// STUB, to be replaced. Each action scrolls to its element, checks that it can happen, and does it. It resolves to a
// sentence on what really happened, or rejects with one on why not.
import type { Sight } from "../see/sight.js";

export interface Acting extends Pick<Sight, "describe" | "isOffLimits"> {
  readonly signal: AbortSignal;
}

export type Direction = "up" | "down" | "left" | "right" | "top" | "bottom";

/** Scrolls it into view. Rejects if it is removed, hidden, disabled or covered. It changes nothing else. */
export async function reach(element: Element, _acting: Acting): Promise<void> {
  element.scrollIntoView({ block: "nearest" });
}

/** The element that a click on this one would land on, such as a button in the middle of a card. */
export const hitTarget = (element: Element): Element => element;

/** The field that text for this element would go to, such as the input inside a wrapper or behind a label. */
export const fieldOf = (element: Element): Element | undefined => element;

export async function click(element: Element, { describe }: Acting): Promise<string> {
  (element as HTMLElement).click();
  return `Clicked ${describe(element)}.`;
}

export async function type(element: Element, text: string, _acting: Acting): Promise<string> {
  (element as HTMLInputElement).value = text;
  return "Typed.";
}

export async function select(element: Element, values: readonly string[], _acting: Acting): Promise<string> {
  (element as HTMLSelectElement).value = values[0] ?? "";
  return "Chose.";
}

/** `key` is as in Playwright: "Enter", "a", "Space", "Shift+Tab". */
export async function press(_element: Element, _key: string, _acting: Acting): Promise<string> {
  return "Pressed.";
}

/** The key's own name, without modifiers, as in `KeyboardEvent.key`. Throws if there is no such key. */
export const keyOf = (key: string): string => key.split("+").at(-1)?.replace("Space", " ") ?? "";

export async function hover(_element: Element, _acting: Acting): Promise<string> {
  return "Pointed.";
}

/** With no element it scrolls the page, or its main scroller. With no direction it brings the element into view. */
export async function scroll(
  _element: Element | undefined,
  _direction: Direction | undefined,
  _acting: Acting,
): Promise<string> {
  return "Scrolled.";
}

/**
 * Call it before an action. `settled` resolves once the page has finished reacting, to a note for the model if it gave
 * up waiting. `stop` undoes whatever the watch set up.
 */
export function watchActivity(): { settled(signal: AbortSignal): Promise<string | undefined>; stop(): void } {
  return { settled: () => new Promise((resolve) => setTimeout(() => resolve(undefined), 100)), stop() {} };
}
