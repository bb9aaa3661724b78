import { sleep } from "../../runtime/time.js";
import { boxOf, isUnderChat } from "../dom.js";
import { addOverlay } from "./overlay.js";

const RING = `pointer-events: none; border-radius: 6px; outline: 3px solid var(--tabagent-highlight, #7c3aed);
  outline-offset: 2px; box-shadow: 0 0 0 7px #fffc;`;
/** Long enough for the eye to find the ring. */
const LINGER_MS = 200;

let ring: HTMLElement | undefined;

/** Draws a ring that stays on the element until the next call. With no element, it only removes the last. */
export function highlight(element?: Element): void {
  ring?.remove();
  ring = element && element !== document.body ? addOverlay(RING) : undefined;
  const own = ring;
  const follow = (): void => {
    if (!element || !own?.isConnected) return;
    const { x, y, width, height } = boxOf(element);
    const place = { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
    Object.assign(own.style, place, { visibility: (width || height) && !isUnderChat(element) ? "visible" : "hidden" });
    requestAnimationFrame(follow);
  };
  follow();
}

export async function linger(signal: AbortSignal): Promise<void> {
  if (ring && !document.hidden) await sleep(LINGER_MS, signal);
}
