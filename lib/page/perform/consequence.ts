// What the browser itself would do on a click or a key. What a script would do is caught later, by `hold-back.ts`.
import { closest, defaultButtonOf } from "../dom.js";
import type { Consequence } from "./action.js";

/** The browser's list of this site's pages in the tab's history, where there is one. */
export interface SiteHistory extends EventTarget {
  readonly canGoBack: boolean;
  readonly canGoForward: boolean;
}

export const navigationOf = (view: Window): SiteHistory | undefined => Reflect.get(view, "navigation");

export function confirmFor(element: Element): Consequence | undefined {
  return closest(element, '[data-agent~="confirm"]') && { kind: "confirm" };
}

export function consequenceOfClick(clicked: Element): Consequence | undefined {
  const active = closest(clicked, "a[href], area[href], button, input, label");
  const control = active?.localName === "label" ? (active as HTMLLabelElement).control : active;
  const { form, type } = (control ?? {}) as HTMLInputElement;
  if (form && (type === "submit" || type === "image")) return consequenceOfSubmit(form, control);
  const link = closest(clicked, "a[href], area[href]");
  const leaving = link && consequenceOfVisit(addressIn(link, link.getAttribute("href")), windowFor(link));
  return leaving ?? confirmFor(clicked) ?? (control ? confirmFor(control) : undefined);
}

export function consequenceOfKey(element: Element, key: string): Consequence | undefined {
  const { form } = element as HTMLInputElement;
  const isField = element.matches("input:not([type=submit], [type=image], [type=button], [type=reset])");
  if (isField) return key === "Enter" && form ? consequenceOfSubmit(form, defaultButtonOf(form)) : confirmFor(element);
  return key === "Enter" || key === " " ? consequenceOfClick(element) : confirmFor(element);
}

/** By attributes, since a field named "action" or "target" hides the form's own property. */
export function consequenceOfSubmit(form: Element, button?: Element | null): Consequence {
  const url = addressIn(form, button?.getAttribute("formaction") ?? form.getAttribute("action"));
  const target = button?.getAttribute("formtarget") ?? windowFor(form);
  return consequenceOfVisit(url, target) ?? { kind: "submit", url };
}

export function consequenceOfVisit(url: string, target = ""): Consequence | undefined {
  if (url.startsWith("javascript:")) return undefined;
  const isHere = /^(|_self|_top|_parent)$/i.test(target) || window.name === target || Reflect.has(frames, target);
  if (URL.canParse(url) && new URL(url).origin !== location.origin) return { kind: "leave", url };
  return isHere ? undefined : { kind: "open", url };
}

/** A step past this site's pages leads to another origin, or nowhere. */
export function consequenceOfStep(delta: -1 | 1): Consequence | undefined {
  const known = navigationOf(window);
  const staysHere = known && (delta < 0 ? known.canGoBack : known.canGoForward);
  if (known && !staysHere) throw new Error(`There is no page of this site to go ${delta < 0 ? "back" : "forward"} to.`);
  return known ? undefined : { kind: "confirm" };
}

function addressIn({ baseURI }: Element, written: string | null): string {
  return URL.canParse(written ?? "", baseURI) ? new URL(written ?? "", baseURI).href : (written ?? "");
}

const windowFor = (element: Element): string =>
  element.getAttribute("target") ?? element.ownerDocument.querySelector("base[target]")?.getAttribute("target") ?? "";
