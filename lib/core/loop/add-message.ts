import { newId } from "../../runtime/ids.js";
import { closeCalls } from "../calls/results.js";
import type { Conversation } from "../log/conversation.js";
import type { Change } from "../log/entry.js";
import { toJsonSchema } from "../schema/schema.js";
import type { Scope } from "../scope/scope.js";
import { type Input, toContent, toUserMessage } from "../values/input.js";
import { lazy } from "../values/lazy.js";
import { textOf, type UserMessage } from "../values/message.js";
import { toAssistantMessage } from "../values/reply.js";

const loadRollback = lazy(() => import("../window/rollback.js"));

/** Logs a message. Calls that are still open get a result first, which declines what is pending. */
export async function addMessage(scope: Scope, role: "user" | "assistant", input: Input): Promise<void> {
  const schema = role === "user" && scope.options.output;
  const output = schema && toJsonSchema(schema, "the output");
  const message =
    role === "user"
      ? await toUserMessage(input, scope.engine.vision)
      : toAssistantMessage({ content: (await toContent(input)).filter((part) => part.type === "text") }, "app");
  if (role === "assistant") scope.emit({ type: "text_delta", text: textOf(message) });
  else if (scope.conversation.filtered) await (await loadRollback()).withdrawFiltered(scope);
  await scope.commit((conversation) => {
    scope.engaged = true;
    return [
      ...closeCalls(conversation, "declined"),
      ...steeringOf(conversation),
      { type: "message", message, ...(output && { output }) },
    ];
  });
}

export function steeringOf({ steering }: Conversation): Change[] {
  return steering.map((message) => ({ type: "message", message }));
}

export function takeSteering(scope: Scope): Promise<void> {
  return scope.commit(steeringOf);
}

/** Tells the model what was wrong with its reply, which gives it another turn. */
export function correct(scope: Scope, text: string): Promise<void> {
  const message: UserMessage = { role: "user", id: newId(), content: [{ type: "text", text }], source: "correction" };
  return scope.commit(() => [{ type: "message", message }]);
}
