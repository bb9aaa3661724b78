// Holds a model to `toolChoice` where no server does.

import { demandOf, toolNamed } from "../core/calls/tool-choice.js";
import type { ModelRequest, Reply } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";

type Choice = Pick<ModelRequest, "tools" | "toolChoice">;

/** Refuses a choice that no reply could meet. */
export function assertChoice({ tools, toolChoice }: Choice): void {
  if (typeof toolChoice !== "object" || !tools.length || tools.some(({ name }) => name === toolChoice.name)) return;
  const names = tools.map(({ name }) => name).join(", ");
  throw new AgentError("bad_request", `toolChoice names "${toolChoice.name}", which is no tool. Use one of ${names}.`);
}

/** Gives a correction to each call of another tool than the chosen one. */
export function refuseOtherTools(content: Reply["content"], choice: Choice): Reply["content"][number][] {
  const only = typeof choice.toolChoice === "object" && choice.toolChoice.name;
  return content.map((part) =>
    only && part.type === "tool_call" && toolNamed(part.name, choice.tools) !== only
      ? { ...part, error: part.error ?? demandOf(choice) }
      : part,
  );
}
