import { closest, OURS } from "../dom.js";

const PRESSES = ["pointerdown", "mousedown", "touchstart", "pointerup", "mouseup", "touchend", "click"];

function onPress(event: Event): void {
  const target = event.composedPath()[0] as Element;
  if (!event.composed || !target.matches || !closest(target, '[part="approval"]') || !closest(target, OURS)) return;
  if (event.type === "mousedown" && target.matches("button")) event.preventDefault(); // The focus stays in the page.
  // React hears a click at its root, so in the page's own tree that one must go on.
  if (event.type === "click" && target.getRootNode() === document) return;
  event.stopImmediatePropagation();
  if (event.type === "click") target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
}

/** Keeps a click on an approval from the page, which would close the very menu that the approval is about. */
export function shieldApprovals(): void {
  for (const type of PRESSES) addEventListener(type, onPress, true);
}
