// Tells a session's story as a run's events. What the log holds is told from the log, so it is told exactly once. Deltas
// are not in the log, so those that were missed are made up from the next draft or from the finished reply.
import type { Entry } from "../core/log/entry.js";
import type { AgentEvent } from "../core/values/events.js";
import { type AssistantMessage, addUsage, callsOf, type Message, NO_USAGE } from "../core/values/message.js";
import { END, isTabCall, openRunOf, RUN, type RunEnd, type RunRecord } from "./protocol.js";

type Delta = Extract<AgentEvent, { text: string }>;

const isDelta = (event: AgentEvent): event is Delta => event.type.endsWith("_delta");
const channelOf = (delta: Delta): string => ("index" in delta ? `call ${delta.index}` : delta.type);

/** The id of the run that a `run_start` or a `run_end` is about. */
export const runIds = new WeakMap<AgentEvent, string>();

export function about(runId: string, event: AgentEvent): AgentEvent {
  runIds.set(event, runId);
  return event;
}

export class Narrator {
  readonly #sessionId: string;
  readonly #records = new Map<string, unknown>();
  /** The open calls, by id. A call is announced once, however often it is started. */
  readonly #calls = new Map<string, { readonly name: string; hasStarted?: boolean }>();
  #usage = NO_USAGE;
  #steps = 0;
  /** What the step in progress has shown, by channel. */
  #shown = new Map<string, string>();
  /** The step whose deltas are arriving, unless they follow a gap or the log has overtaken them. */
  #liveStep?: number;

  constructor(sessionId: string) {
    this.#sessionId = sessionId;
  }

  getState<T>(key: string): T | undefined {
    return this.#records.get(key) as T | undefined;
  }

  get run(): RunRecord | undefined {
    return openRunOf(this, this.#sessionId);
  }

  /** For when live events may have been missed. */
  interrupt(): void {
    this.#liveStep = undefined;
  }

  fromEntry(entry: Entry): AgentEvent[] {
    switch (entry.type) {
      case "message":
        return this.#fromMessage(entry.message);
      case "start": {
        const call = this.#calls.get(entry.callId);
        if (!call || call.hasStarted) return [];
        call.hasStarted = true;
        return [{ type: "tool_start", callId: entry.callId, name: call.name }];
      }
      case "ask": {
        if (isTabCall(entry.pending)) return [];
        Object.assign(this.#calls.get(entry.pending.callId) ?? {}, { hasStarted: false });
        return [{ type: "pending", pending: entry.pending }];
      }
      case "evict":
        return [{ type: "evicted", messageIds: entry.ids }];
      case "state":
        return entry.key === RUN || entry.key.startsWith(END) ? this.#fromRecord(entry.key, entry.value) : [];
      case "reset":
        this.#records.clear();
        return [];
      default:
        return [];
    }
  }

  fromLive(event: AgentEvent): AgentEvent[] {
    if (event.type === "step_start") {
      if (event.step !== this.#steps + 1) return [];
      // A step that starts again has lost its process.
      const voided = this.#void();
      this.#liveStep = event.step;
      return [...voided, event];
    }
    const isOfStep = isDelta(event) || (event.type === "retry" && !event.callId);
    if (isOfStep && !this.#liveStep) return [];
    if (isDelta(event)) this.#shown.set(channelOf(event), (this.#shown.get(channelOf(event)) ?? "") + event.text);
    else if (isOfStep) this.#shown.clear();
    return [event];
  }

  /** `draft` is a step's start, and all its deltas so far. */
  fromDraft([start, ...deltas]: readonly AgentEvent[]): AgentEvent[] {
    if (start?.type !== "step_start" || start.step !== this.#steps + 1) return [];
    const opening = this.#shown.size ? [] : [start];
    this.#liveStep = start.step;
    return [...opening, ...this.#catchUp(deltas.filter(isDelta))];
  }

  /** The events that take what was shown to what these deltas add up to. */
  #catchUp(deltas: readonly Delta[]): AgentEvent[] {
    const wholes = new Map<string, Delta>();
    for (const delta of deltas) {
      wholes.set(channelOf(delta), { ...delta, text: (wholes.get(channelOf(delta))?.text ?? "") + delta.text });
    }
    const fits = [...wholes].every(([channel, { text }]) => text.startsWith(this.#shown.get(channel) ?? ""));
    const events = fits ? [] : this.#void();
    for (const [channel, whole] of wholes) {
      const text = whole.text.slice(this.#shown.get(channel)?.length);
      this.#shown.set(channel, whole.text);
      if (text) events.push({ ...whole, text });
    }
    return events;
  }

  #void(): AgentEvent[] {
    if (!this.#shown.size) return [];
    this.#shown.clear();
    return [{ type: "retry", attempt: 1, delayMs: 0, error: { code: "network", message: "The reply began again." } }];
  }

  #fromMessage(message: Message): AgentEvent[] {
    const told: AgentEvent = { type: "message", message };
    if (message.role === "assistant") return this.#fromReply(message, told);
    if (message.role === "user") {
      if (!message.source) this.#steps = 0;
      return [told];
    }
    this.#calls.delete(message.callId);
    return [told, { type: "tool_result", callId: message.callId, result: message }];
  }

  #fromReply(reply: AssistantMessage, told: AgentEvent): AgentEvent[] {
    const { content, usage, finishReason } = reply;
    const said = (type: "thinking" | "text"): Delta => ({
      type: `${type}_delta`,
      text: content.map((part) => (part.type === type ? part.text : "")).join(""),
    });
    const rest = this.#catchUp([said("thinking"), said("text")]);
    const step = this.#steps + 1;
    if (finishReason !== "error") this.#steps = step;
    this.#usage = addUsage(this.#usage, usage);
    this.#shown = new Map();
    this.#liveStep = undefined;
    const calls = callsOf(reply);
    for (const { id, name } of calls) this.#calls.set(id, { name });
    const announced = calls.map((call): AgentEvent => ({ type: "tool_call", call }));
    return [...rest, told, ...announced, { type: "step_end", step, usage, finishReason }];
  }

  #fromRecord(key: string, value: unknown): AgentEvent[] {
    const before = this.run;
    this.#records.set(key, value);
    const after = this.run;
    if (after && after.id !== before?.id) {
      this.#usage = NO_USAGE;
      return [about(after.id, { type: "run_start", sessionId: this.#sessionId })];
    }
    if (after || !before) return [];
    const { status, error } = value as RunEnd;
    this.#shown.clear();
    const end = about(before.id, { type: "run_end", status, usage: this.#usage });
    return error ? [{ type: "error", error }, end] : [end];
  }
}
