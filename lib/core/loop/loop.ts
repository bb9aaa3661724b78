// This folder drives a run. The loop below picks each move, `model-step.ts` makes one model call, and `lifecycle.ts`
// puts the lock, the timeout and the result around it all.
import { runTools } from "../calls/calls.js";
import type { RunResult } from "../run.js";
import type { Scope } from "../scope/scope.js";
import { lazy } from "../values/lazy.js";
import { isBlankStop } from "../values/message.js";
import { takeSteering } from "./add-message.js";
import { callModel } from "./model-step.js";

const loadDeadEnds = lazy(() => import("./dead-ends.js"));
const loadTypedOutput = lazy(() => import("./typed-output.js"));

/** Each move follows from the log alone, so a first run, a resume and a recovery after a crash are all this code. */
export async function loop(scope: Scope): Promise<Partial<RunResult>> {
  const { maxSteps = 10, onMaxSteps } = scope.blueprint;
  let stepsLeft = scope.options.steps ?? Number.POSITIVE_INFINITY;

  for (;;) {
    const hadCalls = scope.conversation.calls.size > 0;
    await runTools(scope);
    if (scope.conversation.calls.size) return { status: "paused" };
    await takeSteering(scope);

    const { awaitsModel, messages, output, unattendedSteps } = scope.conversation;
    const last = messages.at(-1);
    // Offline, this check may not load, and `maxSteps` ends the repeats instead.
    if (hadCalls && awaitsModel && last && "error" in last)
      (await loadDeadEnds().catch(() => {}))?.assertProgress(scope);
    if (!awaitsModel && isBlankStop(last)) {
      await (await loadDeadEnds()).askAgain(scope);
    } else if (!awaitsModel) {
      if (!output && !scope.options.output) return { status: "done" };
      const accepted = await (await loadTypedOutput()).acceptOutput(scope);
      if (accepted) return { status: "done", ...accepted };
    } else if (unattendedSteps >= maxSteps) {
      if (onMaxSteps !== "pause") throw await (await loadDeadEnds()).outOfSteps(scope, maxSteps);
      await scope.commit(() => [{ type: "pause" }]);
      return { status: "paused" };
    } else if (stepsLeft-- > 0) {
      await callModel(scope);
    } else {
      return { status: "paused" };
    }
  }
}
