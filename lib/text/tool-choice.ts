// Holds a model to `toolChoice` where no server does.
import type { ModelRequest, Reply } from "../core/engine.js";
import { AgentError } from "../core/errors.js";

type Choice = Pick<ModelRequest, "tools" | "toolChoice">;

/** What a tool choice asks of the model, if it forces a call. */
export function demandOf({ tools, toolChoice }: Choice): string | undefined {
  if (!tools.length) return undefined;
  if (typeof toolChoice === "object") return `You must call the tool "${toolChoice.name}" now, and no other.`;
  return toolChoice === "required" ? "You must call a tool now." : undefined;
}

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
    only && part.type === "tool_call" && part.name !== only ? { ...part, error: part.error ?? demandOf(choice) } : part,
  );
}
