import { MAY_HAVE_RUN } from "../../core/calls/results.js";
import type { ToolContext } from "../../core/tool.js";
import { messageOf } from "../../core/values/errors.js";
import { watchActivity } from "../act/settle.js";
import type { Sight } from "../see/sight.js";
import type { Action, Consequence } from "./action.js";
import { watchDeparture } from "./departure.js";
import { type Held, holdBack } from "./hold-back.js";
import type { Report } from "./report.js";
import type { Viewer } from "./viewer.js";

/** How long a page load may take to begin. Nothing tells a slow server from a download, or from an empty reply. */
const LINK_MS = 15_000;
/** Longer, since going on too soon would invite a second submit. */
const SUBMIT_MS = 60_000;
const AFTER_STOP_MS = 4000;

/** Does the action, waits for the page to settle, and says what came of it. If the page goes, this never resolves. */
export async function carryOut(
  action: Action,
  { callId, signal }: ToolContext,
  viewer: Viewer,
  isHeld: (consequence: Consequence) => boolean,
): Promise<{ report: Report; held: readonly Held[] }> {
  const { title, subject = title, consequence } = action;
  const changes = viewer.watch();
  // The guard comes first, so that the watch on departures sees what it has cancelled.
  const guard = holdBack(isHeld);
  const departure = watchDeparture(callId);
  const activity = watchActivity();
  try {
    const outcome = await action.run().then(
      (said): Report => ({ said }),
      (error: unknown): Report => ({ said: `Error: ${messageOf(error)}`, error: "failed" }),
    );
    let unsettled = await activity.settled(signal);
    if (departure.isLeaving) {
      await departure.untilStaying(consequence?.kind === "submit" ? SUBMIT_MS : LINK_MS, signal);
      if (!departure.isLeaving) unsettled = await activity.settled(signal);
    }
    const notes = [
      unsettled,
      unsettled && consequence?.kind === "submit" && MAY_HAVE_RUN,
      departure.hasDownloaded && "A download began.",
      departure.isLeaving && `A page load began, but this page is still here. It may be a download. ${MAY_HAVE_RUN}`,
      consequence?.kind === "open" && "That opens a new window, which you cannot see.",
    ];
    // A page also checks a field as it is typed in, which is no failure.
    const isRefused = consequence?.kind === "submit" && guard.invalid.size > 0 && !departure.isLeaving;
    if (isRefused) notes.push(refusalOf(guard.invalid, viewer.sight));
    const said = [outcome.said, ...notes].filter(Boolean).join(" ");
    const seen = action.shows === "screen" ? viewer.read() : changes();
    return { report: { ...outcome, ...(isRefused && { error: "failed" }), said, seen, subject }, held: guard.held };
  } finally {
    for (const watch of [activity, departure]) watch.stop();
    // Stopping the run must not let through what the action has set going.
    if (signal.aborted) setTimeout(guard.stop, AFTER_STOP_MS);
    else guard.stop();
  }
}

function refusalOf(fields: Iterable<HTMLInputElement>, { describe, isOffLimits }: Sight): string {
  const reasons = Array.from(
    fields,
    (field) => `${describe(field)}: ${isOffLimits(field) ? "" : field.validationMessage}`,
  );
  return ["The browser refused to submit the form.", ...reasons].join("\n");
}
