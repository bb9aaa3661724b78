import type { Engine, Formatter, ModelSettings, Tokenizer } from "./engine.js";
import { AgentError } from "./errors.js";
import type { Json } from "./json.js";
import type { Message, ToolCall } from "./message.js";
import type { Plugin, RunContext } from "./plugin.js";
import type { Pending } from "./question.js";
import type { Session } from "./session.js";
import type { Store } from "./store.js";
import type { Tool, ToolResult } from "./tool.js";

type ToolErrorPolicy = "continue" | "stop";

export interface CompactionOptions {
  /** Tells the model how to summarise. */
  readonly instruction?: string;
  /** How many recent messages stay as they are, if they fit. Default: 6. */
  readonly keepRecent?: number;
}

export interface AgentOptions<App = unknown> extends ModelSettings {
  /** The model to call, such as `openai({ model })`. */
  readonly engine: Engine;
  /** Starts every prompt. */
  readonly instructions?: string;
  /** Their names must differ, also from those of the plugins' tools. */
  readonly tools?: readonly Tool<App>[];
  /** The first is the outermost wrapper. */
  readonly plugins?: readonly Plugin<App>[];
  /** Default: in memory. */
  readonly store?: Store;
  /** Model calls since the user last spoke. Default: 10. */
  readonly maxSteps?: number;
  /**
   * At `maxSteps`: fail the run and take the request out of the history (the default), or pause, so that `resume` goes on
   * for as many steps again.
   */
  readonly onMaxSteps?: "fail" | "pause";
  /** For a whole run. Default: none. */
  readonly timeoutMs?: number;
  /** Tool calls that run at once. Default: 5. */
  readonly concurrency?: number;
  /** Longer text in a tool result is cut, with a note. Default: 120,000 characters. */
  readonly maxResultLength?: number;
  /** When a tool throws or times out: tell the model and go on (the default), fail the run, or give another result. */
  readonly onToolError?:
    | ToolErrorPolicy
    | ((error: unknown, call: ToolCall) => ToolErrorPolicy | ToolResult | Promise<ToolErrorPolicy | ToolResult>);
  /** Answers approvals and questions inline. Return `undefined` to pause as usual. */
  readonly onAsk?: (pending: Pending, context: RunContext<App>) => Json | undefined | Promise<Json | undefined>;
  /** Makes the formatter for one `chat` or `chatStream`. */
  readonly formatter?: () => Formatter;
  /** For the prompt. Default: the engine's context window less room for the reply, or else 8,000. */
  readonly tokenBudget?: number;
  /** The share of the budget that a full prompt is trimmed to. The lower, the longer its start stays cached. Default: 0.5. */
  readonly trimTo?: number;
  /** Default: the engine's own, or the provider's reports of usage, or else cl100k_base. */
  readonly tokenizer?: Tokenizer;
  /** Hears of messages that leave the prompt. They stay in `session.messages`. The run does not wait for it. */
  readonly onEvict?: (session: Session, messages: readonly Message[]) => unknown;
  /** Has the model summarise old messages, instead of only evicting them. */
  readonly compaction?: boolean | CompactionOptions;
}

/** Rejects limits that would hang a run or silently disable a check. */
export function assertPositive<Options>(options: Options, ...keys: (keyof Options & string)[]): void {
  for (const key of keys) {
    const value = options[key];
    if (value !== undefined && !(typeof value === "number" && value > 0)) {
      throw new AgentError("invalid_config", `${key} must be a number above 0, not ${value}.`);
    }
  }
}

export function assertEngine(engine: Engine | undefined): void {
  if (!engine?.generate) throw new AgentError("invalid_config", "engine must be an engine, such as openai({ model }).");
}
