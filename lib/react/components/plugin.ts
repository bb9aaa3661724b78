// This folder lets mounted components give an agent tools and state. An agent never changes, so the hooks write to a
// registry, and a plugin reads it at every step.
import type { Plugin } from "../../core/plugin.js";
import { AgentError } from "../../core/values/errors.js";
import { abortable } from "../../runtime/tasks.js";
import { withNotes } from "./notes.js";
import { Registry } from "./registry.js";
import { StableTools } from "./stable-tools.js";
import { recordCalled, runWhenMounted, standInsFor } from "./stand-ins.js";

const registries = new WeakMap<object, Registry>();

/** The plugin through which `useTool` and `useAgentContext` reach an agent. Make it once, as you do the agent. */
export function components<App = unknown>(): Plugin<App> {
  const registry = new Registry();
  const tools = new StableTools(registry);
  const plugin: Plugin = {
    name: "components",
    // It adds none. This is the last moment at which a step can wait before its tools are read.
    async instructions({ signal }) {
      await abortable(registry.rendered(), signal);
      registry.assertNoTwins();
      return "";
    },
    tools({ session }) {
      const mounted = tools.all();
      return [...mounted, ...standInsFor(session, mounted)];
    },
    async wrapModel(call, next) {
      const offered = tools.all();
      const reply = await next({ ...call, messages: await withNotes(call, registry.describe()) });
      await recordCalled(call, reply, offered);
      return reply;
    },
    wrapTool: (use, next) => runWhenMounted(use, next, registry, tools),
  };
  registries.set(plugin, registry);
  return plugin;
}

export function registryOf(plugin: object): Registry {
  const registry = registries.get(plugin);
  if (!registry) throw new AgentError("invalid_config", "Pass this hook the plugin that components() returned.");
  return registry;
}
