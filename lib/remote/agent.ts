import type { Agent, AgentOptions } from "../core/agent.js";
import { memoryStore } from "../core/log/memory-store.js";
import type { Store } from "../core/log/store.js";
import type { Plugin } from "../core/plugin.js";
import type { Tool } from "../core/tool.js";
import { AgentError } from "../core/values/errors.js";
import { newId } from "../runtime/ids.js";
import { tabId } from "../runtime/tab.js";
import { indexedDbStore } from "../stores/indexeddb.js";
import { Client, type Fetch } from "./client.js";
import { RemoteSession } from "./session.js";
import { RemoteStore } from "./store.js";
import { toolRunner } from "./tool-runner.js";

export interface RemoteOptions {
  /** Where `serve` is mounted. In a page it may be relative. */
  readonly url: string;
  /** For adding credentials. Default: the page's own, which sends its cookies to its own origin. */
  readonly fetch?: Fetch;
  /** What this tab runs when the server's agent calls it. The server offers each through `inTab`. */
  readonly tools?: readonly Tool[];
  readonly plugins?: readonly Plugin[];
  /** Where this browser logs those calls, so that none runs twice. Default: the IndexedDB database `tabagent-remote`. */
  readonly store?: Store;
}

/** An agent that `serve` runs on a server. Its sessions work wherever a session does. */
export function remoteAgent(options: RemoteOptions): Agent {
  if (typeof options?.url !== "string" || !options.url) {
    throw new AgentError("invalid_config", "remoteAgent needs the url at which serve() is mounted.");
  }
  const local = options.store ?? (globalThis.indexedDB ? indexedDbStore({ name: "tabagent-remote" }) : memoryStore());
  return agentOn(new RemoteStore(new Client(options.url, options.fetch), local), tabId() ?? newId(), options);
}

type InTab = Pick<AgentOptions, "tools" | "plugins">;

function agentOn(store: RemoteStore, tab: string, { tools = [], plugins = [] }: InTab): Agent {
  const runner = tools.length || plugins.length ? toolRunner(store.local, tools, plugins) : undefined;
  return {
    store,
    async session(id = newId()) {
      if (typeof id !== "string" || !id || /\p{Surrogate}/u.test(id)) {
        throw new AgentError("invalid_input", "A session id is a non-empty string of whole characters.");
      }
      const session = new RemoteSession(id, store, tab, runner);
      await session.refresh();
      return session;
    },
    with(change: InTab | ((current: AgentOptions) => InTab)) {
      const changes = typeof change === "function" ? change({ tools, plugins } as AgentOptions) : change;
      const fixed = Object.keys(changes).find((name) => name !== "tools" && name !== "plugins");
      if (fixed) throw new AgentError("unsupported", `A remote agent's ${fixed} can be set only on its server.`);
      return agentOn(store, tab, { tools, plugins, ...changes });
    },
  };
}
