import { closest, OURS, parentOf } from "../dom.js";
import { type Acting, until } from "./acting.js";
import { isDisabled, isRendered, isShown, pathOf, viewOf } from "./elements.js";

/** Where a mouse would meet an element, in the coordinates of the element's frame. */
export interface Aim {
  readonly hit: Element;
  readonly clientX: number;
  readonly clientY: number;
}

/** Enough for a closing dialog to fade, or for a form to enable its button. */
const PATIENCE_MS = 1000;
/** Fractions of a box, the middle first. */
const SPOTS = [0.5, 0.1, 0.9];

const aims = new WeakMap<Element, Aim>();

export const lastAimAt = (element: Element): Aim | undefined => aims.get(element);

/** Scrolls it into view. Rejects if it is removed, hidden, disabled or covered. It changes nothing else. */
export async function reach(element: Element, acting: Acting): Promise<Aim> {
  let outcome: Aim | string = "";
  const attempt = (): Aim | undefined => {
    // The nearest place may be under a sticky header or footer.
    for (const block of ["nearest", "center", "end", "start"] as const) {
      if (!stateOf(element)) surfacesOf(element)[0]?.scrollIntoView({ block, inline: block, behavior: "instant" });
      outcome = stateOf(element) ?? aimAt(element, acting);
      if (typeof outcome !== "string") return outcome;
    }
    return undefined;
  };
  const aim = await until(attempt, PATIENCE_MS, acting);
  if (!aim) throw new Error(`${acting.describe(element)} is ${outcome}.`);
  aims.set(element, aim);
  return aim;
}

function stateOf(element: Element): string | undefined {
  if (!element.isConnected || !element.ownerDocument.defaultView) return "no longer on the page";
  if (isDisabled(element)) return "disabled";
  return closest(element, "[inert]") && "inert";
}

/** What is drawn for it. A hidden checkbox has its label, an invisible input its wrapper, and an option its select. */
function surfacesOf(element: Element): Element[] {
  const labels = (element as HTMLInputElement).labels ?? [];
  const { opacity, clip, clipPath } = getComputedStyle(element);
  const isInvisible = !isShown(element) || opacity === "0" || clip !== "auto" || clipPath !== "none";
  const isControl = element.matches("option") || (element.matches("input, select") && isRendered(element));
  const wrapper = pathOf(element).slice(1, 4).filter(isShown).slice(0, 1);
  const standIns = !isInvisible ? [] : isControl ? wrapper : element.children;
  return [element, ...labels, ...standIns].filter(isShown);
}

/** Gives the reason if no part of it can be met. */
function aimAt(element: Element, { describe, isOffLimits }: Acting): Aim | string {
  let obstacle: string | undefined;
  const { innerWidth, innerHeight } = viewOf(element);
  for (const surface of surfacesOf(element)) {
    for (const box of surface.getClientRects()) {
      for (const down of SPOTS) {
        for (const across of SPOTS) {
          const clientX = between(box.left, box.right, innerWidth, across);
          const clientY = between(box.top, box.bottom, innerHeight, down);
          const top = topAt(element.ownerDocument, clientX, clientY);
          if (!top) continue;
          const cover = pathOf(top).includes(surface) ? coverOfFrame(top, clientX, clientY) : top;
          const isLabel = surface !== element && surface.matches("label");
          // A link in a label, or a button in a wrapper, would take the click for itself.
          const hit = pathOf(top).includes(element) || (isLabel && !closest(top, "a, button")) ? top : element;
          const control = (closest(hit, "label") as HTMLLabelElement | undefined)?.control ?? hit;
          if (cover) obstacle ??= pathOf(surface).includes(cover) ? "out of the pointer's reach" : coveredBy(cover);
          else if (isOffLimits(hit) || isOffLimits(control)) obstacle ??= "off limits where a click would land";
          else if (isDisabled(hit) || isDisabled(control)) obstacle ??= "disabled";
          else return { hit, clientX, clientY };
        }
      }
    }
  }
  return obstacle ?? "hidden";

  function coveredBy(cover: Element): string {
    return `covered by ${describe(closest(cover, "dialog, [role$=dialog]") ?? cover)}`;
  }
}

/** A point in the part of a span that is on the screen. */
const between = (start: number, end: number, limit: number, fraction: number): number =>
  Math.max(start, 0) * (1 - fraction) + Math.min(end, limit) * fraction;

function topAt(root: Document | ShadowRoot, x: number, y: number): Element | undefined {
  const top = root.elementsFromPoint(x, y).find((one) => one.getRootNode() === root && !closest(one, OURS));
  return (top?.shadowRoot && topAt(top.shadowRoot, x, y)) ?? top;
}

function coverOfFrame(inner: Element, x: number, y: number): Element | undefined {
  const frame = inner.ownerDocument === document ? null : parentOf(inner.ownerDocument.documentElement);
  if (!frame) return undefined;
  const { left, top } = frame.getBoundingClientRect();
  const point = [x + left + frame.clientLeft, y + top + frame.clientTop] as const;
  const outer = topAt(frame.ownerDocument, ...point);
  return outer === frame ? coverOfFrame(frame, ...point) : outer;
}
