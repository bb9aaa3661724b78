import type { ModelRequest, ToolSpec } from "../../core/engine.js";
import { isObject, type JsonObject } from "../../core/values/json.js";
import { lazy } from "../../core/values/lazy.js";
import type { Facts } from "../facts/facts.js";
import type { adaptSchemas } from "./schemas.js";

const loadSchemas = lazy(() => import("./schemas.js"));

/** As `adaptSchemas`. Most schemas are accepted as they are, and then the code that adapts them stays out of the page. */
export async function adapt(request: ModelRequest, facts: Facts): Promise<ReturnType<typeof adaptSchemas>> {
  const { output, tools } = request;
  if (!output && !(facts.plainSchemas && tools.length) && !needAdapting(tools)) return { request };
  return (await loadSchemas()).adaptSchemas(request, facts);
}

const verdicts = new WeakMap<readonly ToolSpec[], boolean>();

function needAdapting(tools: readonly ToolSpec[]): boolean {
  const verdict = verdicts.get(tools) ?? tools.some(isUnusual);
  verdicts.set(tools, verdict);
  return verdict;
}

function isUnusual({ parameters }: ToolSpec): boolean {
  return Object.keys(parameters).some((key) => /Of$|^(not|enum|const|\$ref)$/.test(key)) || lacksItems(parameters);
}

function lacksItems(node: unknown): boolean {
  if (!node || typeof node !== "object") return false;
  const { type, items } = node as JsonObject;
  return ([type].flat().includes("array") && !isObject(items)) || Object.values(node).some(lacksItems);
}
