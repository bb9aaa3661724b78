// This folder lets the AI SDK's `useChat` run on an agent. `chat.ts` finds a chat's session, `exchange.ts` runs it, and
// `writer.ts` turns its messages and events into the SDK's chunks. It needs only what any session offers.
import type { Agent } from "../../core/agent.js";
import type { RunOptions } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import { AgentError } from "../../core/values/errors.js";
import { Chat } from "./chat.js";
import { Exchange } from "./exchange.js";
import { contentOf } from "./files.js";
import { toUiMessages } from "./history.js";
import type { Chunk, ShownMessage, StoredMessage } from "./protocol.js";
import { turnsOf } from "./turns.js";

interface Reconnection {
  readonly chatId: string;
  readonly abortSignal?: AbortSignal | undefined;
}

interface Submission extends Reconnection {
  readonly trigger: "submit-message" | "regenerate-message";
  readonly messageId?: string | undefined;
  readonly messages: readonly ShownMessage[];
}

export interface ChatTransport<App = unknown> {
  /** A chat's stored messages, for the `messages` option of `useChat`. */
  history(chatId: string): Promise<StoredMessage[]>;
  /** The session that a chat is on now. It has the chat's id until a message is edited or regenerated. */
  session(chatId: string): Promise<Session<App>>;
  /** For `useChat` to call. */
  sendMessages(submission: Submission): Promise<ReadableStream<Chunk>>;
  /** For `useChat` to call. */
  reconnectToStream(reconnection: Reconnection): Promise<ReadableStream<Chunk> | null>;
  /** Tells `useChat` that a resumed reply comes from its start. */
  readonly resumeStreamIsReplay: true;
}

/** A transport for the AI SDK's `useChat`, in which a chat's id names a session. `options` go to every run. */
export function chatTransport<App = unknown>(
  agent: Agent<App>,
  options: Omit<RunOptions<App>, "signal"> = {},
): ChatTransport<App> {
  const chats = new Map<string, Chat<App>>();
  function chatOf(id: string): Chat<App> {
    const chat = chats.get(id) ?? new Chat(agent, id);
    chats.set(id, chat);
    return chat;
  }

  async function history(chatId: string): Promise<StoredMessage[]> {
    const chat = chatOf(chatId);
    const { messages, pending, status } = await chat.open();
    chat.wasUnfinished = status !== "idle";
    const turns = turnsOf(messages);
    for (const { request } of turns) chat.requestIds.set(request.id, request.id);
    return turns.flatMap((turn) => toUiMessages(turn, pending));
  }

  async function sendMessages(submission: Submission): Promise<ReadableStream<Chunk>> {
    const { chatId, trigger, messageId, messages, abortSignal } = submission;
    const chat = chatOf(chatId);
    const session = await chat.open();
    const respond = (on: Session<App>, work: (exchange: Exchange<App>) => Promise<void>): ReadableStream<Chunk> =>
      new Exchange(chat, on, options).stream(abortSignal, work);

    const isRegeneration = trigger === "regenerate-message";
    const shown = (!isRegeneration && messages.find(({ id }) => id === messageId)) || messages.at(-1);
    if (shown?.role === "assistant") return respond(session, (exchange) => exchange.carryOn(shown));
    if (shown?.role !== "user") throw new AgentError("invalid_input", "The chat has no user message to answer.");

    const replaced = chat.replacedBy(messages, session, isRegeneration || shown.id === messageId);
    const isLatest = replaced && replaced === turnsOf(session.messages).at(-1)?.request;
    // After a failure this is the retry button, and the work that was done need not be done again.
    if (isRegeneration && isLatest && session.status === "unfinished") {
      return respond(session, (exchange) => exchange.replay());
    }
    if (!replaced) chat.requestIds.set(shown.id, undefined);
    const content = await contentOf(shown);
    if (!replaced) return respond(session, (exchange) => exchange.send(shown.id, content));

    const fork = await chat.rewind(session, replaced, content);
    chat.requestIds.set(shown.id, fork.messages.at(-1)?.id);
    return respond(fork, (exchange) => exchange.replay());
  }

  async function reconnectToStream({ chatId, abortSignal }: Reconnection): Promise<ReadableStream<Chunk> | null> {
    const chat = chatOf(chatId);
    const session = await chat.open();
    if (session.status === "idle" && !chat.wasUnfinished) return null;
    return new Exchange(chat, session, options).stream(abortSignal, (exchange) => {
      chat.wasUnfinished = false;
      return exchange.replay();
    });
  }

  return {
    history,
    session: (chatId) => chatOf(chatId).open(),
    sendMessages,
    reconnectToStream,
    resumeStreamIsReplay: true,
  };
}
