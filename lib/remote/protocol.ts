// What `serve` and `remoteAgent` both know. The records are stored in sessions' state, so they are part of the format.
import type { Entry } from "../core/log/entry.js";
import type { ErrorInfo } from "../core/values/errors.js";
import type { AgentEvent, RunStatus } from "../core/values/events.js";
import type { Input } from "../core/values/input.js";
import type { Json, JsonObject } from "../core/values/json.js";
import type { Pending } from "../core/values/question.js";

/** What starts a run. */
export type Order =
  | { readonly type: "send"; readonly input: Input; readonly output?: JsonObject }
  | { readonly type: "answer"; readonly pendingId: string; readonly answer: Json }
  | { readonly type: "resume" | "compact" };

/** The client makes `runId`, so that a command which arrives twice is known. */
export type Command = Order & { readonly runId: string; readonly tab?: string; readonly stream?: boolean };

/** The key of the latest run's record. */
export const RUN = "serve/run";

export interface RunRecord {
  readonly id: string;
  /** A fork copies the record, and its run is not the fork's. */
  readonly sessionId: string;
  readonly type: Order["type"];
  readonly at: number;
  /** The tab that is asked first to run a call. */
  readonly tab?: string;
  readonly stream?: boolean;
  /** For a `send`, the id of the message before it. For an `answer`, what it answers. */
  readonly after?: string;
  readonly pendingId?: string;
  /** Nothing is left to do until a tab has run a call. */
  readonly waitsForTab?: boolean;
  readonly isStopped?: boolean;
}

export interface RunEnd {
  readonly status: RunStatus;
  readonly error?: ErrorInfo;
  readonly output?: Json;
}

export const END = "serve/end/";
export const endKeyOf = (runId: string): string => END + runId;

interface State {
  getState<T>(key: string): T | undefined;
}

export const endOf = (state: State, runId: string): RunEnd | undefined => state.getState(endKeyOf(runId));

export function openRunOf(state: State, sessionId: string): RunRecord | undefined {
  const record = state.getState<RunRecord>(RUN);
  return record?.sessionId === sessionId && !endOf(state, record.id) ? record : undefined;
}

/** The key of the question with which a call waits for a tab. Its answer is the call's result. */
export const IN_TAB = "in-tab";

export type TabCallDetails = {
  readonly timeoutMs: number | null;
  /** The server has seen to the tool's `needsApproval`. */
  readonly isApproved: boolean;
};

export const isTabCall = ({ id }: Pending): boolean => id.endsWith(`/${IN_TAB}`);

/** By pending id: `true` if the call is this browser's, or for how many milliseconds another has had it. */
export type Claims = Readonly<Record<string, true | number>>;

/** How many entries the client has. The time of the last one shows whether the log is still the same. */
export interface Position {
  readonly length: number;
  readonly at?: number;
}

export interface LogFrame {
  readonly from: number;
  readonly entries: readonly Entry[];
  /** Only in a feed's first frame, and in those that it sends on a timer. */
  readonly isLocked?: boolean;
}

export type Frame = LogFrame | { readonly event: AgentEvent } | { readonly draft: readonly AgentEvent[] };

/** Whether a client makes this event from the log itself, so that none can be missed or repeated. */
export const isInLog = ({ type }: AgentEvent): boolean =>
  /^(change|run_start|run_end|error|step_end|message|tool_call|tool_start|tool_result|pending|evicted)$/.test(type);
