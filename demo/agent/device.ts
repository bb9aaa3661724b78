import type { LoadProgress, LocalEngine } from "tabagent/local";
import { observable } from "../observable.js";

/** Of the model that is loading. */
export const loadProgress = observable<LoadProgress | undefined>(undefined);

const engines = new Map<string, LocalEngine>();

/** One engine for each model, so that it loads once. Making it downloads nothing. */
export async function deviceEngine(model: string): Promise<LocalEngine> {
  const { local } = await import("./local.js");
  const engine = engines.get(model) ?? local({ model, onProgress: loadProgress.set });
  engines.set(model, engine);
  return engine;
}

/** Frees the memory of every model but this one. */
export function unloadOthers(model: string | undefined): void {
  for (const [other, engine] of engines) if (other !== model) engine.unload();
}
