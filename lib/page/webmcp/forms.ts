// The browser lists a form's tool as it does a script's. Only the `toolname` attribute leads back to the form.
import type { Consequence } from "../perform/action.js";
import { confirmFor, consequenceOfSubmit } from "../perform/consequence.js";

export function toolFormsIn(root: Document | ShadowRoot): Element[] {
  const inShadows = [...root.querySelectorAll("*")].flatMap(({ shadowRoot }) =>
    shadowRoot?.host ? toolFormsIn(shadowRoot) : [],
  );
  return [...root.querySelectorAll("form[toolname]"), ...inShadows];
}

/** Through the prototype, since a field named "elements" hides the form's own property. */
export const controlsOf = (form: Element): Element[] => [...Reflect.get(HTMLFormElement.prototype, "elements", form)];

export const submitsItself = (form: Element): boolean => form.hasAttribute("toolautosubmit");

export function consequenceOfForm(form: Element): Consequence | undefined {
  const controls = controlsOf(form);
  if (!submitsItself(form)) return [form, ...controls].map(confirmFor).find(Boolean);
  const button = controls.find((control) => (control as HTMLButtonElement).type === "submit");
  return consequenceOfSubmit(form, button);
}
