import { closest } from "../dom.js";
import type { Acting } from "./acting.js";
import { FOCUSABLE, pathOf } from "./elements.js";
import { fire, focus } from "./events.js";
import { chooseNative } from "./native-select.js";
import { type Aim, lastAimAt, reach } from "./reach.js";

/** Marks what the agent points at, for the page's `:hover` rules. */
export const HOVERED = "data-tabagent-hover";

/** What is under the agent's pointer, innermost first. */
let under: Element[] = [];

/** The element that a click on this one would land on, such as a button in the middle of a card. Call `reach` first. */
export const hitTarget = (element: Element): Element => lastAimAt(element)?.hit ?? element;

export async function click(element: Element, acting: Acting): Promise<string> {
  const name = acting.describe(element);
  const approved = lastAimAt(element)?.hit;
  const aim = await reach(element, acting);
  const controlAt = (hit: Element): Element | undefined => closest(hit, `${FOCUSABLE}, label, [data-agent]`);
  if (approved && controlAt(approved) !== controlAt(aim.hit)) throw new Error(`${name} changed before the click.`);

  const list = element.matches("option") && element.closest("select");
  if (list) return chooseNative(list, [element as HTMLOptionElement], acting);
  assertNoPicker(aim.hit);
  clickAt(aim);
  return `Clicked ${name}.${aim.hit.matches("select") ? " Use page_select to choose in it." : ""}`;
}

/** The browser opens these for a person only. */
export function assertNoPicker(hit: Element): void {
  const { type } = ((closest(hit, "label") as HTMLLabelElement | undefined)?.control ?? hit) as HTMLInputElement;
  if (type === "file") throw new Error("Only the user can choose a file. Ask them to.");
  if (type === "color") throw new Error("Only the user can open a colour picker. Use page_type, with #rrggbb.");
}

export function clickAt(aim: Aim): void {
  const path = pathOf(aim.hit);
  // A handler may replace the icon or the text that was hit. The rest of the click then goes to what held it.
  const send = (type: string, init?: object): boolean => {
    const control = path.findIndex((one) => one.matches(`${FOCUSABLE}, [role]`));
    const target = path.slice(0, control + 1).find((one) => one.isConnected) ?? aim.hit;
    return fireMouse(target, type, aim, { button: 0, ...init });
  };
  moveTo(aim);
  const sendsMouseEvents = send("pointerdown", { buttons: 1, pressure: 0.5 });
  if (sendsMouseEvents && send("mousedown", { buttons: 1, detail: 1 })) focus(closest(aim.hit, FOCUSABLE));
  send("pointerup");
  if (sendsMouseEvents) send("mouseup", { detail: 1 });
  send("click", { detail: 1 });
}

export function moveTo(aim: Aim): void {
  const [from, to] = [under, pathOf(aim.hit)];
  under = to;
  const left = from.filter((one) => !to.includes(one));
  const entered = to.filter((one) => !from.includes(one)).reverse();
  const previous = from[0]?.isConnected ? from[0] : undefined;
  for (const one of left) one.removeAttribute(HOVERED);
  for (const device of previous === aim.hit ? [] : ["pointer", "mouse"]) {
    if (previous) fireMouse(previous, `${device}out`, aim, { relatedTarget: aim.hit });
    for (const one of left) fireMouse(one, `${device}leave`, aim, { relatedTarget: aim.hit, composed: false });
    fireMouse(aim.hit, `${device}over`, aim, { relatedTarget: previous });
    for (const one of entered) fireMouse(one, `${device}enter`, aim, { relatedTarget: previous, composed: false });
  }
  for (const type of ["pointermove", "mousemove"]) fireMouse(aim.hit, type, aim);
}

function fireMouse(target: Element, type: string, aim: Aim, init?: object): boolean {
  const place = { ...aim, screenX: aim.clientX + screenX, screenY: aim.clientY + screenY };
  if (type.startsWith("mouse")) return fire(target, "MouseEvent", type, { ...place, ...init });
  const pointer = { pointerId: 1, pointerType: "mouse", isPrimary: true, button: -1 };
  return fire(target, "PointerEvent", type, { ...place, ...pointer, ...init });
}
