import type { Plugin } from "../core/plugin.js";
import type { Tool, ToolResult } from "../core/tool.js";
import { isObject, type Json } from "../core/values/json.js";
import { IN_TAB, type TabCallDetails } from "../remote/protocol.js";

type Definition = Omit<Tool<never>, "run"> & { readonly run?: Tool<never>["run"] };

/**
 * Offers the model a tool, or a plugin's tools, that the person's tab runs. Give the real one to `remoteAgent`. The server
 * checks a call's input, asks for its approval, and then waits for a tab's result, as it would for an answer.
 */
export function inTab(tool: Definition): Tool;
export function inTab(plugin: Plugin<never>): Plugin;
export function inTab(given: Definition | Plugin<never>): Tool | Plugin {
  if ("description" in given) return standInFor(given);
  const { name, tools = [], instructions, superseded } = given as Plugin;
  return {
    name,
    instructions,
    superseded,
    tools: (context) => (typeof tools === "function" ? tools(context) : tools).map(standInFor),
  };
}

/** The same tool keeps its stand-in, so that the prompt stays the same. */
const standIns = new WeakMap<Definition, Tool>();

function standInFor(tool: Definition): Tool {
  const { timeoutMs = 15_000, needsApproval, idempotent, hasEffects = !idempotent } = tool;
  const details: TabCallDetails = {
    timeoutMs: Number.isFinite(timeoutMs) ? timeoutMs : null,
    isApproved: !!needsApproval,
  };
  const standIn = standIns.get(tool) ?? {
    ...(tool as Tool),
    idempotent: true,
    hasEffects,
    timeoutMs: Number.POSITIVE_INFINITY,
    async run(_, { checkpoint, saveCheckpoint, ask }) {
      // From here on a tab may have run it, which the model is told if the run is stopped.
      if (!checkpoint) await saveCheckpoint(true);
      return resultIn(await ask<Json>({ key: IN_TAB, details }));
    },
  };
  standIns.set(tool, standIn);
  return standIn;
}

function resultIn(answer: Json): ToolResult {
  const { content = "", details, error, endRun } = isObject(answer) ? answer : { content: answer };
  return { content, details, error, endRun: endRun === true || undefined } as ToolResult;
}
