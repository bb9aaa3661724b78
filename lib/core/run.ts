import type { Engine, ModelSettings } from "./engine.js";
import type { Schema } from "./schema/schema.js";
import type { AgentError } from "./values/errors.js";
import type { AgentEvent, RunStatus } from "./values/events.js";
import type { FinishReason, Usage } from "./values/message.js";
import type { Pending } from "./values/question.js";

/** Model settings given here overrule the agent's. */
export interface RunOptions<App = unknown, Output extends Schema = Schema> extends ModelSettings {
  /** Aborts the run. */
  readonly signal?: AbortSignal;
  /** `false` makes the requests non-streaming. Each reply then comes as one delta. Default: `true`. */
  readonly stream?: boolean;
  /** Pauses after this many model calls and their tools. */
  readonly steps?: number;
  /** Passed to tools and plugins. It is not stored, so pass it to `resume` and `answer` too. */
  readonly app?: App;
  /** Fails the run with code `timeout`. Default: the agent's. */
  readonly timeoutMs?: number;
  /**
   * Runs even if the session is running elsewhere, as in a frozen tab. That run fails with code `conflict`, and a call
   * that it had started is treated as after a crash.
   */
  readonly takeOver?: boolean;
  /** Another engine for this run. */
  readonly engine?: Engine;
  /** Asks for an answer that fits this schema, and gives it as `result.output`. */
  readonly output?: Output;
}

export interface RunResult<Output = unknown> {
  readonly status: RunStatus;
  /** The text of the last reply, even a partial one. */
  readonly text: string;
  /** Why the last reply ended. */
  readonly finishReason?: FinishReason;
  /** Summed over the run. */
  readonly usage: Usage;
  readonly pending: readonly Pending[];
  /** Set when the status is `failed`. */
  readonly error?: AgentError;
  /** The validated answer, if a schema was given and the model answered. */
  readonly output?: Output;
}

/** Starts when it is made. It can be iterated once, and leaving the loop early aborts it. */
export interface Run<Output = unknown> extends AsyncIterable<AgentEvent> {
  /** Never rejects. */
  readonly result: Promise<RunResult<Output>>;
  abort(): void;
}
