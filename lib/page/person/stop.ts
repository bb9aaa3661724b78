import type { RunResult } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import type { PageLabels } from "../options.js";
import { highlight } from "./highlight.js";
import { addOverlay } from "./overlay.js";

const BAR = `inset: 12px 0 auto; width: fit-content; margin: auto; padding: 6px 6px 6px 14px; border-radius: 20px;
  display: flex; gap: 10px; align-items: center; background: #1b1b1d; color: #fff; font: 14px system-ui, sans-serif;
  box-shadow: 0 0 0 1px #fff6;`;
const BUTTON = "padding: 5px 12px; border: 0; border-radius: 14px; background: #fff; color: #000; font: inherit";

/** By session, what shows the bar of its run in progress. */
const bars = new WeakMap<Session, () => void>();

export const showStop = (session: Session): void => bars.get(session)?.();

/** A chat has a Stop button of its own. */
function showsChat(): boolean {
  const chats = document.querySelectorAll("tab-agent:not([floating]), .tabagent");
  return !!document.querySelector("tab-agent[open]") || [...chats].some((chat) => chat.getClientRects().length);
}

/** Runs `run`, which the person can stop from its first action on. A run that a plugin does not wait for is aborted. */
export async function whileWorking(
  session: Session,
  labels: PageLabels,
  run: () => Promise<Partial<RunResult>>,
): Promise<Partial<RunResult>> {
  let bar: HTMLElement | undefined;
  const stopped = new Promise<Partial<RunResult>>((resolve) => {
    bars.set(session, () => {
      if (!bar && !showsChat()) bar = addBar(labels, () => resolve({ status: "aborted" }));
    });
  });
  let result: Partial<RunResult> | undefined;
  try {
    result = await Promise.race([run(), stopped]);
    return result;
  } finally {
    bars.delete(session);
    bar?.remove();
    // The ring shows what an approval is about.
    if (result?.status !== "paused") highlight();
  }
}

function addBar(labels: PageLabels, stop: () => void): HTMLElement {
  const bar = Object.assign(addOverlay(BAR), { role: "status" });
  const button = Object.assign(document.createElement("button"), { textContent: labels.pageStop, onclick: stop });
  button.style.cssText = BUTTON;
  bar.attachShadow({ mode: "open" }).append(labels.pageWorking, button);
  return bar;
}
