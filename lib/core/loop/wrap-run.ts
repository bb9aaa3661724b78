import { serial } from "../../runtime/tasks.js";
import { runTools } from "../calls/calls.js";
import type { RunCall } from "../plugin.js";
import type { RunResult } from "../run.js";
import { wrap } from "../scope/plugins.js";
import type { Scope } from "../scope/scope.js";
import type { Input } from "../values/input.js";
import { textOf } from "../values/message.js";
import { addMessage } from "./add-message.js";
import { loop } from "./loop.js";
import { callModel } from "./model-step.js";

/** Runs the loop inside the plugins' `wrapRun`. */
export function runWithPlugins(scope: Scope, input?: Input, onLogged?: () => void): Promise<Partial<RunResult>> {
  let logged: Input | undefined;

  // A plugin may ask for moves all at once. Side by side, two of them would run the same call.
  const inTurn = serial();
  const move = <T>(work: () => Promise<T>): Promise<T> => {
    scope.moves++;
    return inTurn(work).finally(() => scope.moves--);
  };

  async function innermost(call: RunCall): Promise<Partial<RunResult>> {
    // Calling `next` again with the same input carries on, and does not say it twice.
    if (call.input !== undefined && (call.input !== logged || !scope.conversation.request)) {
      await addMessage(scope, "user", call.input);
      logged = call.input;
      onLogged?.();
    }
    scope.engaged = true;
    const outcome = await loop(scope);
    // For the wrappers to see. A run that called no model still reports the reply that it carried on from.
    const { messages, request, pending } = scope.conversation;
    const last = messages.findLast((message) => message.role === "assistant" || message === request);
    const reply = last?.role === "assistant" ? last : undefined;
    return {
      text: reply ? textOf(reply) : "",
      finishReason: reply?.finishReason,
      usage: scope.usage,
      pending,
      ...outcome,
    };
  }

  const run = wrap(
    scope.blueprint.plugins,
    (plugin) => plugin.wrapRun,
    (call) => move(() => innermost(call)),
  );
  return run({
    ...scope.context,
    input,
    addMessage: (role, content) => move(() => addMessage(scope, role, content).then(onLogged)),
    callModel: (changes) => move(() => callModel(scope, changes)),
    runTools: () => move(() => runTools(scope)),
  });
}
