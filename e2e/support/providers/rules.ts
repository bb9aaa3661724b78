// What the descriptions of the protocols share.
import { createHash } from "node:crypto";

export const wordsOf = (text) => text?.match(/\S+\s*|\s+/g) ?? [];
export const argumentsOf = (input = {}) => (typeof input === "string" ? input : JSON.stringify(input));
export const named = (payload) => `event: ${payload.type}\ndata: ${JSON.stringify(payload)}\n\n`;
export const unknownKey = (object, keys) => Object.keys(object).find((key) => !keys.includes(key));
export const isSafeName = (name) => /^[\w-]{1,64}$/.test(name);

/** The one page that every search finds. */
export const PAGE = { url: "https://weather.example/tromso", title: "Weather in Tromsø" };

/** The level of thinking that a budget in tokens stands for. */
export const levelOf = (budget) => ({ 0: "none", 2048: "low", 8192: "medium", 16384: "high" })[budget];

/** A signature that only the same facts give again. */
export const sign = (...facts) => `SIG${createHash("sha256").update(JSON.stringify(facts)).digest("hex").slice(0, 24)}`;

export function isJsonObject(text) {
  try {
    return JSON.parse(text).constructor === Object;
  } catch {
    return false;
  }
}

export function hasHalfPair(value) {
  if (typeof value === "string") return !value.isWellFormed();
  return !!value && typeof value === "object" && Object.values(value).some(hasHalfPair);
}

/** A schema and every schema inside it. */
export function nodesOf(schema) {
  if (!schema || typeof schema !== "object") return [];
  const { properties = {}, $defs = {}, items, additionalProperties } = schema;
  const lists = ["anyOf", "oneOf", "allOf", "prefixItems"].flatMap((keyword) => schema[keyword] ?? []);
  const inner = [...Object.values(properties), ...Object.values($defs), items, additionalProperties, ...lists];
  return [schema, ...inner.flatMap(nodesOf)];
}

const targetOf = (root, ref) =>
  ref
    .split("/")
    .slice(1)
    .reduce((node, key) => node?.[key], root);

export function problemWithSchema(schema) {
  if (nodesOf(schema).some(({ $ref }) => $ref && !targetOf(schema, $ref))) return "a reference points at nothing";
  if (nodesOf(schema).some(({ items }) => Array.isArray(items))) return "items must be a schema";
}

export function problemWithToolSchema(schema) {
  if (schema.type !== "object") return "the root of a schema must be an object";
  if (["anyOf", "oneOf", "allOf", "not", "enum", "$ref"].some((key) => key in schema)) return "a union at the root";
  return problemWithSchema(schema);
}

/** The rules of constrained decoding. */
export function problemWithClosedSchema(schema) {
  for (const node of nodesOf(schema)) {
    const refused = ["minimum", "maximum", "minLength", "maxLength", "maxItems", "oneOf"].find((key) => key in node);
    if (refused) return `${refused} is not supported`;
    if (!node.type && !node.anyOf && !node.$ref) return "a schema must have a type";
    if (node.$ref && Object.keys(node).length > 1) return "$ref must stand alone";
    if (node.type === "object" && node.additionalProperties !== false) return "additionalProperties must be false";
  }
  return problemWithToolSchema(schema);
}

export function isRecursive(root, schema = { ...root, $defs: {} }, path = []) {
  return nodesOf(schema).some(
    ({ $ref }) => $ref && (path.includes($ref) || isRecursive(root, targetOf(root, $ref), [...path, $ref])),
  );
}

/** The rules that chat completions and Responses have in common. */
export function problemWithOpenAI({ model, temperature }, toolSchemas, format, effort) {
  if (effort && /^gpt-4/.test(model)) return "this model does not reason";
  if (effort === "none" && /^(o\d|gpt-5(-|$))/.test(model)) return "this model cannot stop reasoning";
  if (temperature !== undefined && effort !== "none" && /^(o\d|gpt-5)/.test(model)) return "temperature is unsupported";
  for (const schema of [...(toolSchemas ?? []), ...(format ? [format.schema] : [])]) {
    if (nodesOf(schema).some(({ type, items }) => type === "array" && !items)) return "array schema missing items";
    if (problemWithToolSchema(schema)) return problemWithToolSchema(schema);
  }
  if (!format?.strict) return undefined;
  const hasOptionals = ({ properties = {}, required = [] }) => Object.keys(properties).length !== required.length;
  return nodesOf(format.schema).some(hasOptionals) ? "every field is required" : problemWithClosedSchema(format.schema);
}
