import type { Scope } from "./scope.js";

/** Takes the request in progress out of the visible history. Its entries stay in the log. */
export async function rollBack(scope: Scope): Promise<void> {
  const { request, messages } = scope.conversation;
  if (!request) return;
  const hidden = messages.slice(messages.lastIndexOf(request));
  await scope.commit(() => [{ type: "rollback", to: request.id }]);
  scope.emit({ type: "rolled_back", messages: hidden });
}
