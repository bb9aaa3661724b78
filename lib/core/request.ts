import { newId } from "../runtime/ids.js";
import type { Conversation } from "./conversation.js";
import type { Change } from "./entry.js";
import { AgentError } from "./errors.js";
import { type Input, toContent } from "./input.js";
import { loadExtras } from "./load-extras.js";
import { textOf, type UserMessage } from "./message.js";
import { toAssistantMessage } from "./reply.js";
import { closeCalls } from "./results.js";
import { toJsonSchema } from "./schema.js";
import type { Scope } from "./scope.js";

export async function toUserMessage(input: Input, vision: boolean | undefined): Promise<UserMessage> {
  const content = await toContent(input);
  if (content.some(({ type }) => type === "image")) {
    if (vision === false) throw new AgentError("unsupported", "This model cannot see images. Use one with vision.");
  } else if (!textOf({ content }).trim()) {
    throw new AgentError("invalid_input", "The message is empty.");
  }
  return { role: "user", id: newId(), content };
}

/** Logs a message. Calls that are still open get a result first, which declines what is pending. */
export async function addMessage(scope: Scope, role: "user" | "assistant", input: Input): Promise<void> {
  const schema = role === "user" && scope.options.output;
  const output = schema && toJsonSchema(schema, "the output");
  const message =
    role === "user"
      ? await toUserMessage(input, scope.engine.vision)
      : toAssistantMessage({ content: (await toContent(input)).filter((part) => part.type === "text") }, "app");
  if (role === "assistant") scope.emit({ type: "text_delta", text: textOf(message) });
  else if (scope.conversation.filtered) await (await loadExtras()).withdrawFiltered(scope);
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
