import { sleep } from "../../runtime/time.js";
import { closest } from "../dom.js";
import type { Sight } from "../see/sight.js";

export interface Acting extends Pick<Sight, "describe" | "isOffLimits"> {
  readonly signal: AbortSignal;
}

/** Time for a page to hear an event and draw what follows from it. */
export const BEAT_MS = 40;

export const beat = ({ signal }: Acting): Promise<void> => sleep(BEAT_MS, signal);

/** The first truthy result of `look`, or its last once `ms` have passed. */
export async function until<Found>(look: () => Found, ms: number, acting: Acting): Promise<Found> {
  for (const end = performance.now() + ms; ; await beat(acting)) {
    const found = look();
    if (found || performance.now() > end) return found;
  }
}

/** Whether an action that was approved for `target` may also work `other`. */
export function mayTouch(other: Element, target: Element, { isOffLimits }: Acting): boolean {
  const needsConfirming = (element: Element): boolean => !!closest(element, '[data-agent~="confirm"]');
  return !isOffLimits(other) && (!needsConfirming(other) || needsConfirming(target));
}

export const quote = (text: string): string => JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
