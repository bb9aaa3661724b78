import type { ToolSpec } from "../engine.js";
import { toJsonSchema } from "../schema/schema.js";
import type { Tool } from "../tool.js";
import { assertPositive } from "../values/checks.js";
import { AgentError } from "../values/errors.js";

/** A checked set of tools. */
export interface Toolbox {
  readonly tools: readonly Tool[];
  readonly specs: readonly ToolSpec[];
}

/** What every provider accepts. */
const LEGAL_NAME = /^[a-zA-Z_][\w-]{0,63}$/;

export function assertUnique(kind: string, items: readonly { readonly name: string }[]): void {
  const seen = new Set<string>();
  for (const { name } of items) {
    if (seen.has(name)) throw new AgentError("invalid_config", `Two ${kind} are named "${name}". Rename one.`);
    seen.add(name);
  }
}

/** Returns `previous` if it holds the same tools, so that engines can cache by the identity of `specs`. */
export function toToolbox(tools: readonly Tool[], previous?: Toolbox): Toolbox {
  if (previous?.tools.length === tools.length && tools.every((tool, i) => tool === previous.tools[i])) return previous;
  assertUnique("tools", tools);
  return { tools, specs: tools.map(toSpec) };
}

function toSpec(tool: Tool): ToolSpec {
  const { name, description, input = {}, run } = tool;
  const parameters = { type: "object", properties: {}, ...toJsonSchema(input, `tool "${name}"`) };
  const lacks = (what: string): AgentError => new AgentError("invalid_config", `Tool "${name}" needs ${what}.`);
  if (!LEGAL_NAME.test(name ?? ""))
    throw lacks("a name of 1 to 64 letters, digits, _ or - that starts with a letter or _");
  if (parameters.type !== "object") throw lacks("an input schema that describes an object");
  if (typeof run !== "function") throw lacks("a run function");
  assertPositive(tool, "timeoutMs");
  return { name, description, parameters };
}
