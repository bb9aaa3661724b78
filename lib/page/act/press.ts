import { closest, defaultButtonOf, focusedElement } from "../dom.js";
import { type Acting, mayTouch } from "./acting.js";
import { FOCUSABLE, isDisabled, isRendered, treeOf } from "./elements.js";
import { announceChange, fire, focus } from "./events.js";
import { edit, fieldOf, type Input, isEditable, isInput, selectAll } from "./field.js";
import { isCharacter, type Key, parseKey, stroke } from "./keyboard.js";
import { assertNoPicker } from "./mouse.js";
import { reach } from "./reach.js";
import { type Direction, scrollFrom } from "./scroll.js";

const BUTTON = "button, summary, input:is([type=submit], [type=image], [type=button], [type=reset], [type=file])";

/** Where each key leads in a list or a scroller. */
const MOVES: Record<string, Direction> = {
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowLeft: "left",
  ArrowRight: "right",
  PageUp: "up",
  PageDown: "down",
  Home: "top",
  End: "bottom",
};

/** `written` is as in Playwright: "Enter", "a", "Space", "Shift+Tab". */
export async function press(element: Element, written: string, acting: Acting): Promise<string> {
  const key = parseKey(written);
  const target = fieldOf(element) ?? element;
  const name = acting.describe(target);
  if (acting.isOffLimits(target)) throw new Error("That field is off limits.");
  if (target !== document.body && target !== focusedElement()) {
    await reach(element, acting);
    focus(target);
  }
  stroke(target, key, () => doDefault(target, key, acting));
  const focused = focusedElement();
  const hasMoved = focused && focused !== target && !focused.matches("body") && !acting.isOffLimits(focused);
  return `Pressed ${written} on ${name}.${hasMoved ? ` The focus is on ${acting.describe(focused)}.` : ""}`;
}

function doDefault(target: Element, pressed: Key, acting: Acting): void {
  const { key, shiftKey, ctrlKey, metaKey } = pressed;
  const takesText = isEditable(target) || (isInput(target) && !/range|color|date|time|month|week/.test(target.type));
  const clicks = key === "Enter" ? `${BUTTON}, a[href]` : key === " " && `${BUTTON}, [type=checkbox], [type=radio]`;
  const move = MOVES[key];
  if (key === "Tab") tab(target, shiftKey ? -1 : 1, acting);
  else if (key === "Escape") dismiss(target, acting);
  else if (clicks && target.matches(clicks)) {
    assertNoPicker(target);
    (target as HTMLElement).click();
  } else if (key === "Enter" && target.matches("input")) submitFrom(target as Input, acting);
  else if (move) moveIn(target, key, move, acting);
  else if (!takesText) return;
  else if (/^a$/i.test(key) && (ctrlKey || metaKey)) selectAll(target);
  else if (key === "Backspace" || key === "Delete") edit(target, "", key === "Delete" ? "Forward" : "Backward");
  else if (key === "Enter" || isCharacter(pressed)) edit(target, key === "Enter" ? "\n" : key);
}

function submitFrom(input: Input, { isOffLimits }: Acting): void {
  const { form } = input;
  if (!form) return;
  const button = defaultButtonOf(form);
  if (button && (isOffLimits(button) || isDisabled(button)))
    throw new Error("The form was not submitted: its button is disabled or off limits.");
  if (button) button.click();
  else if ([...form.querySelectorAll("input")].filter(isInput).length < 2)
    HTMLFormElement.prototype.requestSubmit.call(form);
}

const openIn = (target: Element, selector: string): Element | undefined =>
  closest(target, selector) ?? treeOf(document.body).findLast((one) => one.matches(selector));

function tab(from: Element, step: number, { isOffLimits }: Acting): void {
  const orderOf = (one: Element): number => Math.max((one as HTMLElement).tabIndex, 0) || Number.MAX_SAFE_INTEGER;
  const isStop = (one: Element): boolean =>
    one.matches(FOCUSABLE) &&
    !one.matches('[tabindex^="-"], :disabled, [contenteditable=false]') &&
    isRendered(one) &&
    !closest(one, "[inert]") &&
    !isOffLimits(one) &&
    !(
      one.matches("[type=radio]") &&
      groupOf(one as Input).some((radio) => radio !== one && (radio.checked || radio === from))
    );
  const stops = treeOf(openIn(from, "dialog:modal") ?? document.body)
    .filter((one) => one === from || isStop(one))
    .sort((one, other) => orderOf(one) - orderOf(other));
  focus(stops.at((stops.indexOf(from) + step) % stops.length));
}

function dismiss(target: Element, { isOffLimits }: Acting): void {
  const popover =
    "popover" in target && treeOf(document.body).findLast((one) => one.matches(":popover-open:not([popover=manual])"));
  const top = popover || openIn(target, "dialog:modal:not([closedby=none]), dialog[open][closedby=any]");
  if (!top || isOffLimits(top)) return;
  if (popover) (top as HTMLElement).hidePopover();
  else if (fire(top, "Event", "cancel")) (top as HTMLDialogElement).close();
}

const groupOf = (radio: Input): Input[] =>
  [...(radio.getRootNode() as Document).querySelectorAll<Input>("input[type=radio]")].filter(
    ({ name, form }) => name && name === radio.name && form === radio.form,
  );

function moveIn(target: Element, key: string, move: Direction, acting: Acting): void {
  const input = target as Input;
  const step = /up|left|top/.test(move) ? -1 : 1;
  const isJump = key === "Home" || key === "End";
  const usable = (one: Element): boolean => !isDisabled(one) && mayTouch(one, target, acting);
  if (target.matches("select")) {
    const options = [...(target as HTMLSelectElement).options].filter((one) => one.selected || usable(one));
    const next =
      options[isJump ? (step < 0 ? 0 : options.length - 1) : options.findIndex((one) => one.selected) + step];
    if (!next) return;
    (target as HTMLSelectElement).selectedIndex = next.index;
    announceChange(target);
  } else if (input.type === "radio" && key.startsWith("Arrow")) {
    const radios = groupOf(input).filter(usable);
    const next = radios.at((radios.indexOf(input) + step) % radios.length);
    focus(next);
    next?.click();
  } else if (!input.readOnly && (input.type === "range" || (input.type === "number" && /Arrow(Up|Down)/.test(key)))) {
    const count = isJump ? 1e9 : key.startsWith("Page") ? 10 : 1;
    if (/up|right|bottom/.test(move)) input.stepUp(count);
    else input.stepDown(count);
    announceChange(target);
  } else if (isInput(target)) {
    if (target.selectionStart === null || /Up|Down/.test(key)) return;
    const caret = Math.max(target.selectionStart + step * (isJump ? target.value.length : 1), 0);
    target.setSelectionRange(caret, caret);
  } else if (isEditable(target)) {
    const unit = isJump ? "lineboundary" : /Up|Down/.test(key) ? "line" : "character";
    target.ownerDocument.getSelection()?.modify("move", step < 0 ? "backward" : "forward", unit);
  } else scrollFrom(target, move, key.startsWith("Arrow") ? 0.1 : undefined);
}
