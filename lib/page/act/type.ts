import { sleep } from "../../runtime/time.js";
import { focusedElement } from "../dom.js";
import { type Acting, beat, quote } from "./acting.js";
import { isDisabled, oneLine, textOf } from "./elements.js";
import { announceChange, fire, focus } from "./events.js";
import { edit, fieldOf, fieldsIn, type Input, isEditable, isInput, selectAll, setValue } from "./field.js";
import { stroke } from "./keyboard.js";
import { assertNoPicker } from "./mouse.js";
import { reach } from "./reach.js";
import { stepTo, typeSegments } from "./steppers.js";

/** The inputs that take a whole value, and only in one form. */
const EXAMPLES: Record<string, string> = {
  number: "12.5",
  range: "12",
  color: "#ff8800",
  date: "2027-01-31",
  time: "14:30",
  "datetime-local": "2027-01-31T14:30",
  month: "2027-01",
  week: "2027-W05",
};

/** Some editors look at the selection only ten times a second. */
const SELECTION_MS = 150;
/** Such a field often takes its number only as it is left. One with suggestions would close them. */
const NUMERIC =
  ":is([inputmode=numeric], [inputmode=decimal], [role=spinbutton]):not([role=combobox], [aria-autocomplete])";

export async function type(element: Element, text: string, acting: Acting): Promise<string> {
  await reach(element, acting);
  const field = fieldOf(element);
  const name = acting.describe(field ?? element);
  const parts = field ? [field] : fieldsIn(element);
  const isSegment = (part: Element): boolean => part.role === "spinbutton" && !isInput(part);
  if (!field && !(parts.length && parts.every(isSegment))) {
    assertNoPicker(element);
    throw new Error(`${name} is not ${parts.length ? "one field, but several" : "a text field"}.`);
  }
  for (const part of parts) {
    if (acting.isOffLimits(part)) throw new Error("That field is off limits.");
    if (isDisabled(part)) throw new Error(`${name} is disabled.`);
    if (part.matches("[readonly], [aria-readonly=true]")) throw new Error(`${name} is read-only.`);
  }
  if (!field) return `${name} now holds ${quote(await typeSegments(parts, text, acting))}.`;
  if (!isInput(field) && field.matches("[role=slider], [role=spinbutton]"))
    return `${name} now holds ${quote(await (isEditable(field) ? typeSegments(parts, text, acting) : stepTo(field, text, acting)))}.`;

  const read = (): string => (isInput(field) ? field.value : textOf(field));
  const before = read();
  if (isInput(field) && EXAMPLES[field.type]) setWhole(field, text.trim(), name);
  else {
    const typed = field.matches("input") ? text.replace(/\r?\n/g, " ") : text;
    await replaceText(field, [typed], acting);
    // Some masks take only one key at a time.
    if (
      isInput(field) &&
      field.matches("input") &&
      focusedElement() === field &&
      field.maxLength < 0 &&
      isLost(typed, before, read())
    )
      await replaceText(field, ["", ...typed], acting);
    if (isInput(field)) fire(field, "Event", "change");
  }
  if (field.matches(NUMERIC) && focusedElement() === field) {
    focus(undefined);
    await beat(acting);
    focus(field);
  }
  await beat(acting);
  const now = read();
  if (oneLine(now) === oneLine(text)) return `${text ? "Typed into" : "Cleared"} ${name}.`;
  const holds = `${name} now holds ${quote(oneLine(now))}.`;
  if (isLost(text, before, now)) throw new Error(`The text did not arrive in full: ${holds}`);
  return `The page changed the text: ${holds}`;
}

function setWhole(input: Input, value: string, name: string): void {
  const { type } = input;
  const trial = Object.assign(document.createElement("input"), { type: type === "range" ? "number" : type, value });
  const isValid = type === "color" ? /^#[\da-f]{6}$/i.test(value) : trial.value || (!value && type !== "range");
  if (!isValid) throw new Error(`${name} takes a value such as ${EXAMPLES[type]}.`);
  focus(input);
  stroke(input, { key: "Unidentified" }, () => setValue(input, value));
  announceChange(input);
}

/** Selects all, and enters each piece as one key would. */
export async function replaceText(field: Element, pieces: readonly string[], acting: Acting): Promise<void> {
  const assertFocus = (): void => {
    if (focusedElement() !== field) throw new Error(`The page took the focus from ${acting.describe(field)}.`);
  };
  focus(field);
  // A mask places its caret just after the focus comes.
  await beat(acting);
  assertFocus();
  selectAll(field);
  if (!isInput(field)) await sleep(SELECTION_MS, acting.signal);
  // These have no selection that a script can read.
  else if (field.selectionStart === null) setValue(field, "");
  for (const piece of pieces) {
    assertFocus();
    const key = !piece ? "Backspace" : pieces.length > 1 ? piece : "Unidentified";
    if (isInput(field) || !piece.includes("\n") || !paste(field, piece))
      stroke(field, { key }, () => edit(field, piece));
    await Promise.resolve(); // Frameworks draw in a microtask.
  }
  await beat(acting);
}

/** An editor makes its own paragraphs of pasted lines, where Enter might send them. False if none took the text. */
function paste(editor: Element, text: string): boolean {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  const event = new Event("paste", { bubbles: true, cancelable: true, composed: true });
  return !editor.dispatchEvent(Object.assign(event, { clipboardData }));
}

/** Whether the field refused the text or dropped some of it, as opposed to giving it another form. */
function isLost(text: string, before: string, now: string): boolean {
  const essence = (whole: string): string => whole.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const [wanted, got] = [essence(text), essence(now)];
  if (text.trim() && !now.trim()) return true;
  if (wanted === got || Number.parseFloat(now.replace(/[^\d.-]/g, "")) === Number(text || Number.NaN)) return false;
  let matched = 0;
  for (const character of wanted.split("")) if (character === got[matched]) matched++;
  return now === before || matched === got.length;
}
