import { isObject } from "../../core/values/json.js";
import { head } from "../../core/values/text.js";
import { type Api, type Fields, groupOf } from "./apis.js";
import type { ModelProxyOptions } from "./options.js";

/** Under these keys lie a tool's own input and result, and a reply's citations, which may have fields of any name. */
const OPAQUE = new Set(["input", "args", "response", "annotations", "results", "tools"]);

/** Why the proxy will not send this body, if it will not. */
export function problemWith(body: Fields, api: Api, options: ModelProxyOptions): string | undefined {
  const { extraFields = [], providerTools = [] } = options;

  const field = unlistedIn(body, [...api.fields, ...extraFields], "");
  if (field !== undefined)
    return `The proxy does not pass "${head(field, 80)}". Its extraFields option can allow that.`;

  if (!extraFields.includes("n") && (body.n ?? 1) !== 1)
    return 'The proxy gives one reply to a request: "n" must be 1.';
  if ((groupOf(body.generationConfig).candidateCount ?? 1) !== 1) return '"candidateCount" must be 1 at this proxy.';
  if (body.store && !extraFields.includes("store")) return "The proxy lets the provider keep no replies.";

  const tools = body.tools ?? [];
  if (!Array.isArray(tools)) return '"tools" must be a list.';
  for (const tool of [...tools, ...toolsInHistory(body[api.history])]) {
    if (isObject(tool) && api.isPagesTool(tool)) continue;
    // An engine puts a cache marker on the last tool.
    const { cache_control: _marker, ...asked } = groupOf(tool);
    if (providerTools.some((allowed) => isSame(allowed, asked))) continue;
    const name = head(typeof asked.type === "string" ? asked.type : Object.keys(asked).join(), 80);
    return `The proxy does not pass the provider's tool "${name}". Its providerTools must list it, with the same settings.`;
  }

  const prompt = [body[api.history], body.system, body.systemInstruction, body.instructions];
  return holds(prompt, api.isStored)
    ? "The proxy passes no reference to a file or item that the provider keeps."
    : undefined;
}

function unlistedIn(group: Fields, allowed: readonly string[], prefix: string): string | undefined {
  for (const [key, value] of Object.entries(group)) {
    const name = prefix + key;
    if (key.includes(".")) return name;
    if (allowed.includes(name)) continue;
    if (!isObject(value) || !allowed.some((other) => other.startsWith(`${name}.`))) return name;
    const inner = unlistedIn(value, allowed, `${name}.`);
    if (inner !== undefined) return inner;
  }
  return undefined;
}

/** An item of a conversation can declare tools too. An MCP server's list only records what it offered. */
function toolsInHistory(history: unknown): unknown[] {
  if (!Array.isArray(history)) return [];
  return history.filter((item) => item?.tools && item.type !== "mcp_list_tools").flatMap(({ tools }) => tools);
}

function holds(node: unknown, isWanted: (node: Fields) => boolean): boolean {
  if (Array.isArray(node)) return node.some((item) => holds(item, isWanted));
  if (!isObject(node)) return false;
  if (isWanted(node)) return true;
  for (const key in node)
    if (typeof node[key] === "object" && !OPAQUE.has(key) && holds(node[key], isWanted)) return true;
  return false;
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b;
  const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...keys].every((key) => isSame((a as Fields)[key], (b as Fields)[key]));
}
