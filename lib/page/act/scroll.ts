import { closest, OURS } from "../dom.js";
import { type Acting, beat } from "./acting.js";
import { isShown, pathOf, treeOf } from "./elements.js";
import { fire } from "./events.js";

export type Direction = "up" | "down" | "left" | "right" | "top" | "bottom";

/** With no element it scrolls the page, or its main scroller. With no direction it brings the element into view. */
export async function scroll(
  element: Element | undefined,
  direction: Direction | undefined,
  acting: Acting,
): Promise<string> {
  if (!direction) {
    element?.scrollIntoView({ block: "center", behavior: "instant" });
    return `Scrolled to ${acting.describe(element ?? document.body)}.`;
  }
  const moved = scrollFrom(element ?? document.body, direction, undefined, acting.isOffLimits);
  if (!moved) return "There is nothing to scroll that way.";
  // A list that loads more at its end has grown by then.
  await beat(acting);
  const { offset, range } = placeOf(moved.scroller, direction);
  const where = offset < 1 ? "the start" : offset > range - 1 ? "the end" : `${Math.floor((100 * offset) / range)}%`;
  return moved.distance ? `Scrolled ${direction}. It is now at ${where}.` : `Nothing moved. It is at ${where}.`;
}

/** Moves the scroller that the element is, holds or is in by a share of its size, which leaves some overlap. */
export function scrollFrom(
  element: Element,
  direction: Direction,
  share = 0.85,
  isOffLimits = (one: Element): boolean => !!closest(one, OURS),
): { scroller: Element; distance: number } | undefined {
  const scrolls = (one: Element): boolean => canScroll(one, direction);
  const areaOf = (one: Element): number => one.clientWidth * one.clientHeight;
  const largestIn = (outer: Element): Element | undefined =>
    treeOf(outer)
      .filter((one) => scrolls(one) && isShown(one) && !isOffLimits(one))
      .sort((one, other) => areaOf(other) - areaOf(one))[0];
  const modal =
    element === document.body &&
    treeOf(element).findLast((one) => one.matches("dialog:modal, [aria-modal=true]") && isShown(one));
  const scroller = modal
    ? (largestIn(modal) ?? pathOf(modal).find(scrolls))
    : (largestIn(element === document.body ? document.documentElement : element) ?? pathOf(element).find(scrolls));
  return scroller && { scroller, distance: scrollBy(scroller, direction, share) };
}

/** Gives the distance that it went. */
export function scrollBy(scroller: Element, direction: Direction, share = 0.85): number {
  const { offset, range, size } = placeOf(scroller, direction);
  const amount = (/up|left|top/.test(direction) ? -1 : 1) * (/top|bottom/.test(direction) ? range : size * share);
  scroller.scrollBy({ [isSideways(direction) ? "left" : "top"]: amount, behavior: "instant" });
  // A hidden tab sends no scroll event, and a virtual list draws nothing without one.
  if (document.hidden) fire(scroller, "Event", "scroll", { bubbles: isViewport(scroller) });
  return placeOf(scroller, direction).offset - offset;
}

const isSideways = (direction: Direction): boolean => direction === "left" || direction === "right";

const isViewport = (element: Element): boolean => element === element.ownerDocument.scrollingElement;

function placeOf(scroller: Element, direction: Direction): { offset: number; range: number; size: number } {
  const [offset, whole, size] = isSideways(direction)
    ? [scroller.scrollLeft, scroller.scrollWidth, scroller.clientWidth]
    : [scroller.scrollTop, scroller.scrollHeight, scroller.clientHeight];
  return { offset: Math.abs(offset), range: whole - size, size };
}

function canScroll(element: Element, direction: Direction): boolean {
  if (placeOf(element, direction).range < 2) return false;
  if (isViewport(element)) return true;
  // The body's overflow belongs to the viewport, unless the root has one of its own.
  if (element.matches("body") && getComputedStyle(element.ownerDocument.documentElement).overflow === "visible")
    return false;
  return /auto|scroll/.test(getComputedStyle(element)[isSideways(direction) ? "overflowX" : "overflowY"]);
}
