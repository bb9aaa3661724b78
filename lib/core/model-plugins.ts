// What plugins add to a model call: instructions and tools before it, and wrappers around it.
import { readCalls } from "./arguments.js";
import type { Preamble } from "./budget.js";
import type { Engine, ModelRequest, Reply } from "./engine.js";
import { wrap } from "./plugin.js";
import { paragraphs } from "./prompt-text.js";
import type { Scope } from "./scope.js";

export async function preambleOf(scope: Scope): Promise<Preamble> {
  const sections = [scope.blueprint.instructions];
  for (const plugin of scope.blueprint.plugins) {
    const added =
      typeof plugin.instructions === "function" ? await plugin.instructions(scope.context) : plugin.instructions;
    if (typeof added !== "object") sections.push(added);
    else if (added.replace) sections[0] = added.text;
    else sections.push(added.text);
  }
  return { instructions: paragraphs(...sections), context: scope.conversation.context, tools: scope.toolbox().specs };
}

export type Generate = (engine: Engine, request: ModelRequest) => Promise<Reply>;

/** Puts the plugins' `wrapModel` around `generate`. They see the run's context, and replies whose calls are read. */
export function throughPlugins(scope: Scope, generate: Generate): (request: ModelRequest) => Promise<Reply> {
  const { blueprint, context, engine } = scope;
  // Without plugins, each step is spared the copies below.
  if (!blueprint.plugins.length) return (request) => generate(engine, request);
  const wrapped = wrap(
    blueprint.plugins,
    (plugin) => plugin.wrapModel,
    async ({ engine, session: _session, app: _app, ...request }) => {
      const reply = await generate(engine, request);
      return { ...reply, content: readCalls(reply), model: reply.model ?? engine.id };
    },
  );
  return (request) => wrapped({ ...context, engine, ...request });
}
