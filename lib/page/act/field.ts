import { isRendered, pathOf, treeOf, viewOf } from "./elements.js";
import { fire } from "./events.js";

export type Input = HTMLInputElement;

const INPUT =
  "textarea, input:not([type=hidden], [type=checkbox], [type=radio], [type=file], [type=button], [type=submit], [type=reset], [type=image])";

export const isInput = (element: Element): element is Input => element.matches(INPUT);

export const isEditable = (element: Element): boolean => (element as HTMLElement).isContentEditable;

const isField = (element: Element): boolean =>
  element.matches(`${INPUT}, [role=slider], [role=spinbutton]`) ||
  (isEditable(element) &&
    !element.matches("html") &&
    (element.matches("body") || !element.parentElement?.isContentEditable));

export const fieldsIn = (element: Element): Element[] =>
  treeOf(element).filter((one) => isField(one) && isRendered(one) && one.ariaHidden !== "true");

/** The field that text for this element would go to, such as the input inside a wrapper or behind a label. */
export function fieldOf(element: Element): Element | undefined {
  if (isField(element) || isEditable(element)) return pathOf(element).find(isField);
  if (element.matches("body")) return undefined;
  const { control } = element as HTMLLabelElement;
  const fields = fieldsIn(control ?? element);
  return fields.length === 1 ? fields[0] : undefined;
}

/** Goes around the element's own `value`, where a framework would take the change for one that it made itself. */
export function setValue(input: Input, value: string): void {
  const view = viewOf(input);
  const { prototype } = input.matches("input") ? view.HTMLInputElement : view.HTMLTextAreaElement;
  Reflect.set(prototype, "value", value, input);
}

export function selectAll(field: Element): void {
  if (isInput(field)) field.select();
  else field.ownerDocument.getSelection()?.selectAllChildren(field);
}

/** Puts text in place of the selection. With no text it deletes that, or else one character. */
export function edit(field: Element, text: string, direction: "Backward" | "Forward" = "Backward"): void {
  const init = { inputType: text ? "insertText" : `deleteContent${direction}`, data: text || null };
  if ((field as Input).readOnly || !fire(field, "InputEvent", "beforeinput", init)) return;
  if (!isInput(field)) {
    const owner = field.ownerDocument;
    // The command goes to wherever the focus is, and a handler may have moved that.
    if ((field.getRootNode() as Document).activeElement?.contains(field))
      owner.execCommand(text ? "insertText" : direction === "Backward" ? "delete" : "forwardDelete", false, text);
    return;
  }
  const { value, maxLength, selectionStart, selectionEnd } = field;
  // Email and number inputs do not tell where their caret is.
  let [start, end] = [selectionStart ?? value.length, selectionEnd ?? value.length];
  if (!text && start === end)
    [start, end] = direction === "Backward" ? [Math.max(start - 1, 0), end] : [start, end + 1];
  const fitting = maxLength < 0 ? text : text.slice(0, Math.max(maxLength - value.length + end - start, 0));
  setValue(field, value.slice(0, start) + fitting + value.slice(end));
  if (selectionStart !== null) field.setSelectionRange(start + fitting.length, start + fitting.length);
  fire(field, "InputEvent", "input", init);
}
