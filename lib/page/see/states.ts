import { isTrue } from "./drawn.js";
import type { Look } from "./look.js";
import { CONTROLS } from "./roles.js";

/** Such as ` [checked] [disabled]`. */
export function statesOf(element: Element, role: string): string {
  const field = element as HTMLInputElement;
  const isInput = element.localName === "input";
  const aria = (name: string): string | null => element.getAttribute(`aria-${name}`);
  let states = "";
  const add = (name: string, value: unknown): void => {
    if (value && value !== "false") states += value === true || value === "true" ? ` [${name}]` : ` [${name}=${value}]`;
  };
  const tristate = (name: string): string | undefined => aria(name)?.match(/^(true|mixed)$/)?.[0];
  const number = (value: string | null | undefined): string | undefined => value?.match(/^-?[\d.]+$/)?.[0];

  const isToggle = isInput && /^(checkbox|radio)$/.test(field.type);
  add("checked", isToggle ? (field.indeterminate ? "mixed" : field.checked) : tristate("checked"));
  add(
    "disabled",
    CONTROLS.has(role)
      ? element.closest("[aria-disabled=true]") !== null || element.matches(":disabled")
      : isTrue(element, "disabled"),
  );
  add("expanded", isTrue(element, "expanded") || (element.localName === "summary" && element.matches("[open] > *")));
  if (role === "heading") add("level", number(aria("level")) ?? number(element.localName[1]) ?? 2);
  add("pressed", tristate("pressed"));
  add("selected", element.localName === "option" ? element.matches(":checked") : isTrue(element, "selected"));
  add("current", (aria("current") || "false") !== "false");
  add("required", field.required === true || isTrue(element, "required"));
  // An empty required field is `:invalid` before anyone has touched it.
  add("invalid", isTrue(element, "invalid") || (field.validity?.valid === false && !field.validity.valueMissing));
  add("readonly", field.readOnly === true || isTrue(element, "readonly"));
  if (isInput) add("type", /^(date.*|time|month|week|color|file)$/.test(field.type) && field.type);
  if (role === "slider")
    for (const end of ["min", "max"]) add(end, number(element.getAttribute(end) ?? aria(`value${end}`)));
  return states;
}

/** The directions in which a scroller has more. */
export function scrollStateOf(element: Element, { overflowX, overflowY }: CSSStyleDeclaration): string {
  const scrolls = /auto|scroll/;
  const left = Math.abs(element.scrollLeft);
  const top = Math.abs(element.scrollTop);
  const sides = [
    scrolls.test(overflowY) && top > 1 && "up",
    scrolls.test(overflowY) && element.scrollHeight - element.clientHeight - top > 1 && "down",
    scrolls.test(overflowX) && left > 1 && "left",
    scrolls.test(overflowX) && element.scrollWidth - element.clientWidth - left > 1 && "right",
  ].filter(Boolean);
  return sides.length ? ` [scrolls=${sides}]` : "";
}

/** `undefined` for an element whose value, if it has one, is its content. */
export function fieldValue(element: Element, look: Look): string | undefined {
  const field = element as HTMLInputElement;
  const spoken = element.getAttribute("aria-valuetext") ?? element.getAttribute("aria-valuenow") ?? undefined;
  switch (element.localName) {
    case "select":
      return [...(element as HTMLSelectElement).selectedOptions]
        .flatMap((option) => (look.isOffLimits(option) ? [] : option.label))
        .join(", ");
    case "input":
      if (field.files) return Array.from(field.files, (file) => file.name).join(", ");
      return /^(checkbox|radio|button|submit|reset|image)$/.test(field.type) ? "" : field.value;
    case "textarea":
      return field.value;
    case "progress":
    case "meter":
      return spoken ?? element.getAttribute("value") ?? "";
    default:
      return spoken;
  }
}

/** Whether a script or the keyboard treats it as a control, whatever its role. */
export function hasHandler(element: Element): boolean {
  if (element.localName === "summary" || (element.hasAttribute("tabindex") && (element as HTMLElement).tabIndex >= 0))
    return true;
  // React gives its containers an idle `onclick`, and keeps each element's real handlers in a property.
  const reactKey = Object.keys(element).find((key) => /^__react(Props|Container)/.test(key));
  if (!reactKey) return !!(element as HTMLElement).onclick || !!(element as HTMLElement).onmousedown;
  const props: Record<string, unknown> = Object(Reflect.get(element, reactKey));
  return !!(props.onClick || props.onMouseDown || props.onPointerDown);
}
