import type { AgentEvent } from "../../core/values/events.js";
import { isObject, parseJson } from "../../core/values/json.js";
import {
  type AssistantMessage,
  type Citation,
  type Message,
  type ProviderToolPart,
  type ToolMessage,
  textOf,
} from "../../core/values/message.js";
import type { Pending } from "../../core/values/question.js";
import { newId } from "../../runtime/ids.js";
import { toFilePart } from "./files.js";
import { type Chunk, type Origin, originOf, type ShownMessage } from "./protocol.js";
import { isRequest, replyIdOf } from "./turns.js";

type Prose = "text" | "reasoning";
type CallChunk = Extract<Chunk, { type: "tool-input-available" }>;

/** What has streamed of a reply that is not yet in the log. */
interface Draft {
  text: string;
  reasoning: string;
  readonly calls: Map<number, { readonly toolCallId: string; readonly name: string }>;
}

const emptyDraft = (): Draft => ({ text: "", reasoning: "", calls: new Map() });

/** `ai` 7 clears the step on this. `ai` 6 passes over it, and so its types must not be told of it. */
const RESET_STEP = { type: "reset-step" } as unknown as Chunk;

/** The events that have no part of their own, and that an app may want to show. */
const PASSED_ON = /^(warning|retry|model_load|nested|evicted|rolled_back|error|run_end|compaction_\w+)$/;

/** Writes one reply of the UI as chunks, from logged messages and live events alike. It writes nothing twice. */
export class Writer {
  readonly #send: (chunk: Chunk) => void;
  readonly #written = new Set<string>();
  /** By the call's id in the log. */
  readonly #calls = new Map<string, CallChunk>();
  readonly #asks = new Map<string, Pending>();
  /** There is none unless the step's start was seen, since text with a gap must not be shown. */
  #draft?: Draft;
  #prose?: { readonly kind: Prose; readonly id: string };
  #hasStarted = false;
  #isInStep = false;

  constructor(send: (chunk: Chunk) => void) {
    this.#send = send;
  }

  start(messageId: string = newId()): void {
    if (!this.#hasStarted) this.#send({ type: "start", messageId });
    this.#hasStarted = true;
  }

  /** Carries on a reply that the UI already shows. */
  adopt({ id, parts }: ShownMessage, replies: readonly Message[]): void {
    this.start(id);
    const origins = new Set(parts.map((part) => originOf(part)?.messageId));
    const shown = replies.slice(0, replies.findLastIndex((reply) => origins.has(reply.id)) + 1);
    for (const reply of replies) {
      const isPartial = reply.role === "assistant" && /aborted|error/.test(reply.finishReason);
      if (isPartial || (reply.role !== "tool" && shown.includes(reply))) this.#written.add(reply.id);
    }
    const asks = parts.flatMap(({ type, data }) => (type === "data-ask" ? (data as Pending & { open: boolean }) : []));
    for (const ask of asks) if (ask.open) this.#asks.set(ask.callId, ask);
    const calls = replies.flatMap(({ content }) => content.filter((part) => part.type === "tool_call"));
    for (const part of parts) {
      const origin = originOf(part);
      const call = calls.find((call) => call.id === origin?.callId);
      // An answer to a question looks like a result.
      const isOver = part.state?.startsWith("output") && !this.#asks.has(call?.id ?? "");
      if (!origin || !call || !part.toolCallId || isOver) continue;
      this.#calls.set(call.id, callChunk(part.toolCallId, call.name, call.input, { tabagent: origin }));
    }
  }

  event(event: AgentEvent): void {
    if (PASSED_ON.test(event.type)) this.#send({ type: "data-event", data: event, transient: true });
    switch (event.type) {
      case "step_start":
        this.#restartStep(); // The last one may have died with another tab.
        break;
      case "text_delta":
      case "thinking_delta": {
        const kind = event.type === "text_delta" ? "text" : "reasoning";
        if (!this.#draft) break;
        this.#draft[kind] += event.text;
        this.#say(kind, event.text);
        break;
      }
      case "tool_input_delta":
        if (this.#draft) this.#streamInput(this.#draft, event.index, event.name, event.text);
        break;
      case "retry":
        if (!event.callId) this.#restartStep();
        break;
      case "message":
        this.message(event.message);
        break;
      case "tool_result":
        this.message(event.result);
        break;
      case "tool_progress": {
        const { stage, message, data } = event;
        this.#annotate("progress", event.callId, { stage, message, data });
        break;
      }
      case "pending":
        this.ask(event.pending);
    }
  }

  message(message: Message): void {
    if (this.#written.has(message.id)) return;
    this.#written.add(message.id);
    if (message.role === "assistant") this.#reply(message);
    else if (message.role === "tool") this.#result(message);
    else if (isRequest(message)) this.start(replyIdOf(message));
    else if (message.source === "steer") {
      this.#send({ type: "data-steer", id: message.id, data: { text: textOf(message) } });
    }
  }

  ask(pending: Pending): void {
    const call = this.#calls.get(pending.callId);
    if (!call || this.#asks.get(pending.callId)?.id === pending.id) return;
    this.answered(pending.callId);
    this.#asks.set(pending.callId, pending);
    this.#annotate("ask", pending.callId, { ...pending, open: true });
    if (pending.kind !== "approval") return;
    this.#send({ type: "tool-approval-request", toolCallId: call.toolCallId, approvalId: pending.id });
  }

  /** Shows the call as running again, so that its answer is not taken for a result, or for the next answer. */
  answered(callId: string): void {
    const call = this.#calls.get(callId);
    if (this.#closeAsk(callId) && call) this.#send(call);
  }

  /** Closes whatever is still streaming. */
  end(): void {
    this.#dropDraft();
    this.#endStep();
  }

  #closeAsk(callId: string): boolean {
    const ask = this.#asks.get(callId);
    if (ask) this.#annotate("ask", callId, { ...ask, open: false });
    return this.#asks.delete(callId);
  }

  #annotate(name: string, callId: string, data: object): void {
    const toolCallId = this.#calls.get(callId)?.toolCallId;
    if (toolCallId) this.#send({ type: `data-${name}`, id: toolCallId, data: { ...data, toolCallId } });
  }

  #enterStep(): void {
    this.start();
    if (!this.#isInStep) this.#send({ type: "start-step" });
    this.#isInStep = true;
  }

  #restartStep(): void {
    this.#dropDraft();
    if (this.#isInStep) this.#send(RESET_STEP);
    this.#draft = emptyDraft();
  }

  #endStep(): void {
    if (this.#isInStep) this.#send({ type: "finish-step" });
    this.#isInStep = false;
  }

  #say(kind: Prose, delta: string): void {
    if (!delta) return;
    this.#enterStep();
    if (this.#prose?.kind !== kind) {
      this.#endProse();
      this.#prose = { kind, id: newId() };
      this.#send({ type: `${kind}-start`, id: this.#prose.id });
    }
    this.#send({ type: `${kind}-delta`, id: this.#prose.id, delta });
  }

  #endProse(providerMetadata?: Origin): void {
    if (this.#prose) this.#send({ type: `${this.#prose.kind}-end`, id: this.#prose.id, providerMetadata });
    this.#prose = undefined;
  }

  #streamInput({ calls }: Draft, index: number, name: string, inputTextDelta: string): void {
    if (!name) return; // A part is typed by its name. The whole input comes with the logged call.
    const toolCallId = calls.get(index)?.toolCallId ?? newId();
    if (!calls.has(index)) {
      this.#enterStep();
      this.#endProse();
      calls.set(index, { toolCallId, name });
      this.#send({ type: "tool-input-start", toolCallId, toolName: name });
    }
    if (inputTextDelta) this.#send({ type: "tool-input-delta", toolCallId, inputTextDelta });
  }

  #dropDraft(): void {
    this.#endProse();
    for (const { toolCallId } of this.#draft?.calls.values() ?? []) {
      this.#send({ type: "tool-output-error", toolCallId, errorText: "The call was dropped before it ran." });
    }
    this.#draft = undefined;
  }

  /** Writes what has not streamed. */
  #reply({ id: messageId, content }: AssistantMessage): void {
    const draft = this.#draft ?? emptyDraft();
    const origin = { tabagent: { messageId } };
    this.#enterStep();
    for (const part of content) {
      if (part.type === "text" || part.type === "thinking") {
        const kind = part.type === "text" ? "text" : "reasoning";
        this.#say(kind, part.text.slice(draft[kind].length));
        draft[kind] = draft[kind].slice(part.text.length);
        continue;
      }
      this.#endProse(origin);
      if (part.type === "image") this.#send(toFilePart(part));
      else if (part.type === "provider_tool") this.#providerTool(part, origin);
      else {
        const [index = -1, streamed] = [...draft.calls].find(([, { name }]) => name === part.name) ?? [];
        draft.calls.delete(index);
        const tabagent = { messageId, callId: part.id };
        const call = callChunk(streamed?.toolCallId ?? part.id, part.name, part.input, { tabagent });
        this.#calls.set(part.id, call);
        this.#send(call);
      }
    }
    this.#endProse(origin);
    this.#cite(
      messageId,
      content.flatMap((part) => (part.type === "text" && part.citations) || []),
    );
    this.end();
  }

  #providerTool({ name, text, meta }: ProviderToolPart, origin: Origin): void {
    const { url, mediaType } = isObject(meta?.file) ? (meta.file as Record<string, unknown>) : ({} as never);
    if (typeof url === "string") this.#send({ type: "file", url, mediaType: String(mediaType) });
    else {
      const toolCallId = newId();
      this.#send({ ...callChunk(toolCallId, name, {}, origin), providerExecuted: true, dynamic: true });
      this.#send({ type: "tool-output-available", toolCallId, output: text });
    }
  }

  #cite(messageId: string, citations: readonly Citation[]): void {
    const distinct = new Map(citations.map((citation) => [citation.url ?? citation.title, citation]));
    for (const [index, { url, title, quote = "" }] of [...distinct.values()].entries()) {
      const sourceId = `${messageId}-${index}`;
      if (url) this.#send({ type: "source-url", sourceId, url, title });
      else this.#send({ type: "source-document", sourceId, mediaType: "text/plain", title: title ?? quote });
    }
  }

  #result(result: ToolMessage): void {
    const { callId, error, details, content } = result;
    const toolCallId = this.#calls.get(callId)?.toolCallId;
    if (!toolCallId) return; // It is shown already, or it closes a call of an earlier reply.
    const text = textOf(result);
    this.#closeAsk(callId);
    if (error === "denied") this.#send({ type: "tool-output-denied", toolCallId });
    else if (error) this.#send({ type: "tool-output-error", toolCallId, errorText: text });
    else
      this.#send({
        type: "tool-output-available",
        toolCallId,
        output: (/^[[{]/.test(text) && parseJson(text)) || text,
      });
    if (details !== undefined) this.#annotate("details", callId, { details });
    for (const part of content) if (part.type === "image") this.#send(toFilePart(part));
  }
}

function callChunk(toolCallId: string, toolName: string, input: unknown, providerMetadata: Origin): CallChunk {
  return { type: "tool-input-available", toolCallId, toolName, input, providerMetadata };
}
