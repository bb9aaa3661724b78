import { focusedElement } from "../dom.js";
import { fire } from "./events.js";

export interface Key extends KeyboardEventInit {
  readonly key: string;
}

/** The legacy `keyCode` of each key, which many widgets still read. */
const NAMED: Record<string, number> = {
  Backspace: 8,
  Tab: 9,
  Enter: 13,
  Shift: 16,
  Control: 17,
  Alt: 18,
  Escape: 27,
  PageUp: 33,
  PageDown: 34,
  End: 35,
  Home: 36,
  ArrowLeft: 37,
  ArrowUp: 38,
  ArrowRight: 39,
  ArrowDown: 40,
  Insert: 45,
  Delete: 46,
  Meta: 91,
  ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`F${index + 1}`, 112 + index])),
};

/** `written` is as in Playwright: "Enter", "a", "Space", "Shift+Tab". */
export function parseKey(written: string): Key {
  const names = written.split(/\+(?!$)/).map((part) => {
    const lower = part.toLowerCase();
    const aliases = new Map([
      ["space", " "],
      ["esc", "Escape"],
      ["ctrl", "Control"],
      ["cmd", "Meta"],
      ["controlormeta", /Mac|iP/.test(navigator.platform) ? "Meta" : "Control"],
    ]);
    return [...part].length === 1
      ? part
      : (aliases.get(lower) ?? Object.keys(NAMED).find((name) => name.toLowerCase() === lower));
  });
  const key = names.pop();
  if (!key || !names.every((name) => /^(Shift|Control|Alt|Meta)$/.test(name ?? "")))
    throw new Error(`There is no key "${written}". Give one, such as Enter, ArrowDown, a or Control+a.`);
  const shiftKey = names.includes("Shift");
  return {
    key: shiftKey && key.length === 1 ? key.toUpperCase() : key,
    shiftKey,
    ctrlKey: names.includes("Control"),
    altKey: names.includes("Alt"),
    metaKey: names.includes("Meta"),
  };
}

/** The key's own name, without modifiers, as in `KeyboardEvent.key`. Throws if there is no such key. */
export const keyOf = (written: string): string => parseKey(written).key;

export const isCharacter = ({ key, ctrlKey, altKey, metaKey }: Key): boolean =>
  [...key].length === 1 && !ctrlKey && !altKey && !metaKey;

/** One key goes down and up. `act` stands for the browser's default, which a synthetic key does not have. */
export function stroke(target: Element, pressed: Key, act?: () => void): void {
  const { key } = pressed;
  const upper = key.toUpperCase();
  const keyCode = NAMED[key] ?? (/^[A-Z\d ]$/.test(upper) ? upper.charCodeAt(0) : 0);
  const code = key in NAMED ? key : key === " " ? "Space" : keyCode ? (keyCode > 57 ? "Key" : "Digit") + upper : "";
  const send = (to: Element, type: string, charCode = 0): boolean =>
    fire(to, "KeyboardEvent", type, {
      ...pressed,
      code,
      charCode,
      keyCode: charCode || keyCode,
      which: charCode || keyCode,
    });
  const charCode = key === "Enter" ? keyCode : isCharacter(pressed) && key.codePointAt(0);
  if (send(target, "keydown") && (!charCode || send(target, "keypress", charCode))) act?.();
  send((key === "Tab" && focusedElement()) || target, "keyup");
}
