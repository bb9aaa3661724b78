import { newId } from "../runtime/ids.js";
import type { Engine, Formatter, ModelSettings, Tokenizer } from "./engine.js";
import { memoryStore } from "./log/memory-store.js";
import type { Store } from "./log/store.js";
import type { Plugin, RunContext } from "./plugin.js";
import { assertUnique, type Toolbox, toToolbox } from "./scope/toolbox.js";
import { Session } from "./session.js";
import type { Tool, ToolResult } from "./tool.js";
import { assertEngine, assertPositive } from "./values/checks.js";
import { AgentError } from "./values/errors.js";
import type { Json } from "./values/json.js";
import type { Message, ToolCall } from "./values/message.js";
import type { Pending } from "./values/question.js";

/** An immutable blueprint that serves any number of sessions. */
export interface Agent<App = unknown> {
  readonly store: Store;
  /** Opens a session, or makes one. Nothing is stored until it changes. */
  session(id?: string): Promise<Session<App>>;
  /** A changed copy. It shares this agent's store, and so its sessions, unless given another. */
  with(changes: Partial<AgentOptions<App>>): Agent<App>;
  /** @internal The same, with changes that build on the current options, such as one more plugin. */
  with(change: Change<App>): Agent<App>;
}

type Change<App> = (current: AgentOptions<App>) => Partial<AgentOptions<App>>;

/** An agent's checked options, as its runs read them. */
export interface Blueprint extends AgentOptions {
  readonly plugins: NonNullable<AgentOptions["plugins"]>;
  readonly store: Store;
  /** The tools that were known when the agent was made. */
  readonly toolbox: Toolbox;
}

export function createAgent<App = unknown>(options: AgentOptions<App>): Agent<App> {
  assertEngine(options?.engine);
  assertPositive(options, "maxSteps", "timeoutMs", "concurrency", "maxResultLength", "tokenBudget", "trimTo");
  if (!["fail", "pause", undefined].includes(options.onMaxSteps)) {
    throw new AgentError("invalid_config", 'onMaxSteps must be "fail" or "pause".');
  }
  const store = options.store ?? memoryStore();
  const settings = { ...options, store, tools: [...(options.tools ?? [])], plugins: [...(options.plugins ?? [])] };
  if (settings.plugins.some((plugin) => "then" in plugin || "run" in plugin)) {
    throw new AgentError("invalid_config", "A plugin is a promise or a tool. Await it, or move it to tools.");
  }
  assertUnique("plugins", settings.plugins);
  const fixedTools = [settings, ...settings.plugins].flatMap(({ tools }) => (Array.isArray(tools) ? tools : []));
  // A run only passes `app` along, so past this point its type does not matter.
  const blueprint = { ...settings, toolbox: toToolbox(fixedTools as Tool[]) } as Blueprint;

  const agent: Agent<App> = {
    store,
    async session(id = newId()) {
      if (typeof id !== "string" || !id) throw new AgentError("invalid_input", "A session id is a non-empty string.");
      const session = new Session<App>(id, blueprint);
      await session.refresh();
      return session;
    },
    with: (changes: Partial<AgentOptions<App>> | Change<App>) =>
      createAgent({ ...settings, ...(typeof changes === "function" ? changes(settings) : changes) }),
  };
  return agent;
}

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
