import { toJsonSchema } from "../../core/schema/schema.js";
import type { Tool, ToolResult } from "../../core/tool.js";
import type { JsonObject } from "../../core/values/json.js";
import type { Registry } from "./registry.js";

export const UNAVAILABLE: ToolResult = {
  content: "The call did not run: the part of the app that offered this tool has closed or changed.",
  error: "failed",
};

const schemas = new WeakMap<object, JsonObject>();

export function parametersOf({ name, input }: Tool): JsonObject | undefined {
  if (!input) return undefined;
  const parameters = schemas.get(input) ?? toJsonSchema(input, `tool "${name}"`);
  schemas.set(input, parameters);
  return parameters;
}

const schemaTextOf = (tool: Tool): string | undefined => JSON.stringify(parametersOf(tool));

/** A definition is new at every render. These tools stay the same objects while it says the same, and call the latest. */
export class StableTools {
  readonly #registry: Registry;
  readonly #known = new Map<string, { readonly signature: string; readonly tool: Tool }>();

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  all(): Tool[] {
    return this.#registry.tools().map((definition) => {
      const { name, description, label, idempotent, timeoutMs, maxRetries } = definition;
      const signature = JSON.stringify([
        description,
        label,
        idempotent,
        timeoutMs,
        maxRetries,
        parametersOf(definition),
      ]);
      const known = this.#known.get(name);
      if (known?.signature === signature) return known.tool;
      const tool = this.#following(definition);
      this.#known.set(name, { signature, tool });
      return tool;
    });
  }

  find(name: string): Tool | undefined {
    return this.all().find((tool) => tool.name === name);
  }

  #following(first: Tool): Tool {
    /** Input that passed one schema must not reach a function that expects another. */
    const latest = (): Tool | undefined =>
      this.#registry.tools().find((tool) => tool.name === first.name && schemaTextOf(tool) === schemaTextOf(first));
    return {
      ...first,
      get input() {
        return (latest() ?? first).input;
      },
      get needsApproval() {
        return (latest() ?? first).needsApproval;
      },
      run: (input, context) => {
        this.#registry.assertNoTwins(first.name);
        const tool = latest();
        return tool ? tool.run(input, context) : UNAVAILABLE;
      },
    };
  }
}
