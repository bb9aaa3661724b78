import type { AgentEvent, Warning } from "../../core/values/events.js";
import { addUsage, callsOf, type Message, NO_USAGE } from "../../core/values/message.js";
import type { EventStream } from "./event-stream.js";
import type { Listener } from "./follower.js";
import type { ClientMessage } from "./input.js";
import { reasoningIdOf, wireContentOf } from "./messages.js";
import { Reply } from "./reply.js";
import type { Thread } from "./thread.js";

type Held = Pick<ClientMessage, "id" | "role">;

/** Tells a thread's events in the protocol's terms. It has no event that takes something back, so a snapshot does that. */
export class Teller implements Listener {
  usage = NO_USAGE;
  readonly #thread: Thread;
  readonly #output: EventStream;
  /** What the client sent or last had in a snapshot, and the reasoning that has streamed since. */
  #held: Held[];
  #reply?: Reply;
  #stepName?: string;

  constructor(thread: Thread, output: EventStream, held: readonly Held[]) {
    this.#thread = thread;
    this.#output = output;
    this.#held = [...held];
  }

  /** Brings the client's messages into line, unless they are the log's, followed by the one that is about to join it. */
  open(nextId: string | undefined): void {
    const expected = this.#thread.show(this.#thread.settled).map(({ id }) => id);
    if (nextId) expected.push(nextId);
    if (expected.length !== this.#held.length || this.#held.some(({ id }, at) => id !== expected[at])) this.#snapshot();
  }

  close(): void {
    this.#endStep();
    this.#snapshot(this.#thread.conversation.messages);
  }

  warn({ code, message }: Warning): void {
    this.#output.send({ type: "CUSTOM", name: "tabagent.warning", value: { code, message } });
  }

  onQuiet(): void {
    this.#output.keepAlive();
  }

  hear(event: AgentEvent): void {
    switch (event.type) {
      case "step_start":
        this.#replyInProgress();
        break;
      case "thinking_delta":
        this.#hold({ id: reasoningIdOf(this.#thread.nextReplyId), role: "reasoning" });
        this.#replyInProgress().say("reasoning", event.text);
        break;
      case "text_delta":
        this.#replyInProgress().say("text", event.text);
        break;
      case "tool_input_delta":
        this.#replyInProgress().call(event.index, event.name, event.text);
        break;
      case "retry":
        if (!event.callId) this.#voidReply();
        break;
      case "message":
        this.#tellMessage(event.message);
        break;
      case "run_end":
        this.#voidReply();
        this.#endStep();
        break;
      case "warning":
        this.warn(event);
        break;
      case "tool_progress": {
        const { callId, stage, message, data } = event;
        const value = { toolCallId: this.#thread.wireId(callId), stage, message, data };
        this.#output.send({ type: "CUSTOM", name: "tabagent.tool_progress", value });
      }
    }
  }

  #tellMessage(message: Message): void {
    const messageId = this.#thread.wireId(message.id);
    if (message.role === "assistant") {
      const fits = this.#replyInProgress(messageId).complete(callsOf(message));
      this.usage = addUsage(this.usage, message.usage);
      this.#endStep();
      if (!fits) this.#snapshot();
    } else if (message.role === "tool") {
      const [toolCallId, content] = [this.#thread.wireId(message.callId), wireContentOf(message.content)];
      this.#output.send({ type: "TOOL_CALL_RESULT", messageId, toolCallId, content, role: "tool" });
    } else if (this.#held.at(-1)?.id !== messageId) {
      this.#endStep();
      this.#snapshot();
    }
  }

  /** A step whose start was missed begins with whatever comes first. */
  #replyInProgress(loggedId?: string): Reply {
    if (!this.#stepName) {
      this.#stepName = `step ${this.#thread.conversation.steps + (loggedId ? 0 : 1)}`;
      this.#output.send({ type: "STEP_STARTED", stepName: this.#stepName });
    }
    this.#reply ??= new Reply(loggedId ?? this.#thread.nextReplyId, this.#output.send);
    return this.#reply;
  }

  #voidReply(): void {
    if (!this.#reply) return;
    this.#reply.close();
    this.#reply = undefined;
    this.#snapshot();
  }

  #endStep(): void {
    this.#reply?.close();
    if (this.#stepName) this.#output.send({ type: "STEP_FINISHED", stepName: this.#stepName });
    this.#reply = this.#stepName = undefined;
  }

  #hold(message: Held): void {
    if (this.#held.at(-1)?.id !== message.id) this.#held.push(message);
  }

  #snapshot(history: readonly Message[] = this.#thread.settled): void {
    const messages = this.#thread.show(history);
    // A client keeps its reasoning when a snapshot has none, so what no longer counts has to be emptied.
    if (!messages.some(({ role }) => role === "reasoning")) {
      const stale = new Set(this.#held.flatMap(({ id, role }) => (role === "reasoning" ? id : [])));
      for (const id of stale) messages.push({ id, role: "reasoning", content: "" });
    }
    this.#held = [...messages];
    this.#output.send({ type: "MESSAGES_SNAPSHOT", messages });
  }
}
