import type { Engine } from "../engine.js";
import { AgentError } from "./errors.js";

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
