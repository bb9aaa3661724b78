import type { ToolContext } from "../../core/tool.js";
import { sleep } from "../../runtime/time.js";
import { closest, OURS } from "../dom.js";
import type { PageLabels } from "../options.js";

/** Longer than a pause between two words. */
const REST_MS = 2500;

let lastActive = Number.NEGATIVE_INFINITY;
let isPressing = false;

function onInput(event: Event): void {
  if (!event.isTrusted) return;
  const target = event.composedPath()[0] as Element;
  const { key = "" } = event as KeyboardEvent;
  if (target.matches && closest(target, OURS)) {
    // An action takes the focus, so the rest of what they are writing in the chat would land in the page.
    const isWriting = target.matches("textarea") && key && !/^(Enter|Tab|Escape|Shift)$/.test(key);
    lastActive = isWriting ? performance.now() : Number.NEGATIVE_INFINITY;
    isPressing = false;
  } else {
    lastActive = performance.now();
    if (event.type.startsWith("pointer")) isPressing = event.type === "pointerdown";
  }
}

/** Hears the person's keys and clicks, in the same-origin frames that there are now too. It may be called again. */
export function watchPerson(view: Window = window): void {
  try {
    for (const type of ["keydown", "pointerdown", "pointerup", "pointercancel"])
      view.addEventListener(type, onInput, true);
  } catch {
    return; // A frame of another origin.
  }
  for (let index = 0; index < view.length; index++) watchPerson(view[index]);
}

/** A press whose end went unheard, as on a native menu, must not hold the agent for ever. */
const isActive = (): boolean => performance.now() - lastActive < REST_MS * (isPressing ? 4 : 1);

export async function untilPersonRests({ progress, signal }: ToolContext, labels: PageLabels): Promise<void> {
  watchPerson();
  if (!isActive()) return;
  progress({ stage: "person", message: labels.pageWaiting });
  while (isActive()) await sleep(100, signal);
  progress({});
}
