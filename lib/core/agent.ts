import { newId } from "../runtime/ids.js";
import { AgentError } from "./errors.js";
import { memoryStore } from "./memory-store.js";
import { type AgentOptions, assertEngine, assertPositive } from "./options.js";
import { Session } from "./session.js";
import type { Store } from "./store.js";
import type { Tool } from "./tool.js";
import { assertUnique, type Toolbox, toToolbox } from "./toolbox.js";

/** An immutable blueprint that serves any number of sessions. */
export interface Agent<App = unknown> {
  readonly store: Store;
  /** Opens a session, or makes one. Nothing is stored until it changes. */
  session(id?: string): Promise<Session<App>>;
  /** A changed copy. It shares this agent's store, and so its sessions, unless given another. */
  with(changes: Partial<AgentOptions<App>>): Agent<App>;
}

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
    with: (changes) => createAgent({ ...settings, ...changes }),
  };
  return agent;
}
