// This folder drives a run. The loop below picks each move, `model-step.ts` makes one model call, and `lifecycle.ts`
// puts the lock, the timeout and the result around it all.
import { runTools } from "../calls/calls.js";
import type { RunResult } from "../run.js";
import type { Scope } from "../scope/scope.js";
import { lazy } from "../values/lazy.js";
import { askAgainIfBlank, assertProgress, outOfSteps } from "./dead-ends.js";
import { callModel } from "./model-step.js";
import { takeSteering } from "./say.js";

const loadTypedOutput = lazy(() => import("./typed-output.js"));

/**
 * The one loop. Each move follows from the log alone, so a first run, a resume after an approval, a recovery after a
 * crash and a single step are all this code.
 */
export async function loop(scope: Scope): Promise<Partial<RunResult>> {
  const { maxSteps = 10, onMaxSteps } = scope.blueprint;
  let stepsLeft = scope.options.steps ?? Number.POSITIVE_INFINITY;

  for (;;) {
    const hadCalls = scope.conversation.calls.size > 0;
    await runTools(scope);
    if (scope.conversation.calls.size) return { status: "paused" };
    await takeSteering(scope);

    const { awaitsModel, output, unattendedSteps } = scope.conversation;
    if (hadCalls && awaitsModel) assertProgress(scope);
    if (!awaitsModel) {
      if (await askAgainIfBlank(scope)) continue;
      if (!output && !scope.options.output) return { status: "done" };
      const accepted = await (await loadTypedOutput()).acceptOutput(scope);
      if (accepted) return { status: "done", ...accepted };
    } else if (unattendedSteps >= maxSteps) {
      if (onMaxSteps !== "pause") throw await outOfSteps(scope, maxSteps);
      await scope.commit(() => [{ type: "pause" }]);
      return { status: "paused" };
    } else if (stepsLeft-- > 0) {
      await callModel(scope);
    } else {
      return { status: "paused" };
    }
  }
}
