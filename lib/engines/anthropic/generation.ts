import type { ModelRequest } from "../../core/engine.js";
import { effortOf, THINKING_BUDGETS } from "../http/wire.js";

/** What a model takes depends on its line and version. */
export interface Generation {
  readonly line: string;
  readonly version: number;
}

/** A name with no version in it, as compatible servers have, gets the rules of 4.5. */
export function generationOf(model: string): Generation {
  const [, line = "", major, minor = 0] = /claude-(?:([a-z]+)-)?(\d)(?:[-.](\d)(?!\d))?/.exec(model) ?? [];
  if (major) return { line, version: Number(`${major}.${minor}`) };
  return /claude-(fable|mythos)/.test(model) ? { line: "fable", version: 5 } : { line, version: 4.5 };
}

export interface Thinking {
  readonly config?:
    | { type: "enabled"; budget_tokens: number }
    | { type: "adaptive"; display: "summarized" }
    | { type: "disabled" }
    | { type: "between_tools" };
  readonly effort?: "low" | "medium" | "high";
  /** The tokens that thinking may take out of `max_tokens`. */
  readonly room: number;
}

const MIN_BUDGET = 1024;

/** Up to 4.5 thinking is a budget, from 4.7 an effort, and 4.6 takes either. From 5 it is on unless turned off. */
export function thinkingOf(setting: ModelRequest["thinking"], { line, version }: Generation): Thinking {
  if (setting === undefined || version < 3.7) return { room: version >= 5 ? THINKING_BUDGETS.high : 0 };
  const effort = effortOf(setting);
  if (effort === "none") {
    if (version < 5 || line === "haiku" || (version === 5 && /opus|sonnet/.test(line))) {
      return { config: { type: "disabled" }, room: 0 };
    }
    // The others cannot stop thinking, so they get the least that they allow.
    return line === "sonnet"
      ? { config: { type: "between_tools" }, room: 0 }
      : { effort: "low", room: THINKING_BUDGETS.low };
  }
  const room = typeof setting === "number" ? Math.max(Math.round(setting), MIN_BUDGET) : THINKING_BUDGETS[effort];
  return version < 4.6 || (version === 4.6 && typeof setting === "number")
    ? { config: { type: "enabled", budget_tokens: room }, room }
    : { config: { type: "adaptive", display: "summarized" }, effort, room };
}
