import { startTransition, useEffect, useState } from "react";
import type { Plugin } from "../../core/plugin.js";
import type { Infer, Schema } from "../../core/schema/schema.js";
import type { Tool } from "../../core/tool.js";
import { registryOf } from "./plugin.js";
import type { Mount, Offer } from "./registry.js";

/**
 * Offers a tool while the component is mounted, through the plugin from `components()`. Write the definition inline:
 * a call runs the latest render's. `undefined` offers none.
 */
export function useTool<const S extends Schema = { type: "object" }, App = unknown>(
  plugin: Plugin<App>,
  definition: (Omit<Tool<App, Infer<S>>, "input"> & { readonly input?: S }) | undefined,
): void {
  useOffer(plugin, definition && { kind: "tool", name: definition.name, tool: definition as Tool });
}

/** Tells the model of `value`, as JSON, while the component is mounted. `undefined` tells nothing. */
export function useAgentContext<App>(plugin: Plugin<App>, name: string, value: unknown): void {
  useOffer(plugin, value === undefined ? undefined : { kind: "context", name, value });
}

function useOffer(plugin: object, offer: Offer | undefined): void {
  const registry = registryOf(plugin);
  const [round, setRound] = useState(0);
  // A transition has the lowest priority, so it commits no sooner than any update that is already queued.
  const [mount] = useState((): Mount => ({ rerender: (next) => startTransition(() => setRound(next)) }));
  useEffect(() => () => registry.remove(mount), [registry, mount]);
  useEffect(() => registry.update(mount, offer, round));
}
