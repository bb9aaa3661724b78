import type { Message, UserMessage } from "../../core/values/message.js";

/** A request and all that followed it, which the UI shows as one user message and one reply. */
export interface Turn {
  readonly request: UserMessage;
  readonly replies: Message[];
}

export const isRequest = (message: Message): message is UserMessage & { source?: undefined } =>
  message.role === "user" && !message.source;

export const replyIdOf = (request: UserMessage): string => `${request.id}-reply`;

export function turnsOf(messages: readonly Message[]): Turn[] {
  const turns: Turn[] = [];
  for (const message of messages) {
    if (isRequest(message)) turns.push({ request: message, replies: [] });
    else if (turns.length) turns.at(-1)?.replies.push(message);
    // A plugin may speak first. A request with no content is not shown.
    else turns.push({ request: { role: "user", id: message.id, content: [] }, replies: [message] });
  }
  return turns;
}
