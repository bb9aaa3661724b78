import { closest, OURS } from "../dom.js";
import type { Acting } from "./acting.js";
import { pathOf } from "./elements.js";
import { HOVERED, moveTo } from "./mouse.js";
import { reach } from "./reach.js";

/** No script can make `:hover` match, so the page's rules are widened to match a mark as well. */
export async function hover(element: Element, acting: Acting): Promise<string> {
  const aim = await reach(element, acting);
  moveTo(aim);
  const path = pathOf(aim.hit);
  for (const one of path) one.setAttribute(HOVERED, "");
  for (const root of new Set(path.map((one) => one.getRootNode() as Document)))
    for (const sheet of [...root.styleSheets, ...(root.adoptedStyleSheets ?? [])]) widenHover(sheet);

  const unmark = (event: Event): void => {
    if (!event.isTrusted || closest(event.target as Element, OURS)) return;
    for (const one of path) one.removeAttribute(HOVERED);
    removeEventListener("pointerdown", unmark, true);
  };
  addEventListener("pointerdown", unmark, true);
  return `Pointed at ${acting.describe(element)}. A script cannot trigger CSS :hover, so it was imitated, except in other sites' style sheets.`;
}

function widenHover(owner: CSSStyleSheet | CSSStyleRule): void {
  try {
    for (const rule of (owner.cssRules ?? []) as Iterable<CSSStyleRule>) {
      if (rule.selectorText?.includes(":hover") && !rule.selectorText.includes(HOVERED))
        rule.selectorText = rule.selectorText.replace(/(?<!\\):hover\b/g, `:is(:hover, [${HOVERED}])`);
      widenHover(rule);
    }
  } catch {
    // A sheet of another origin.
  }
}
