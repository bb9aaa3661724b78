// Reshapes JSON Schema for the wire. Values are always validated against the original, so nothing here must be exact.

import { resolveRef } from "../../../core/schema/references.js";
import { isObject, type Json, type JsonObject } from "../../../core/values/json.js";

const HOLDS_NAMED = /^(properties|patternProperties|\$defs|definitions)$/;
const HOLDS_SCHEMAS = /^(items|prefixItems|additionalProperties|anyOf|oneOf|allOf)$/;

const isSchema = (value: unknown): value is JsonObject => isObject(value);
const schemasIn = (value: Json | undefined): JsonObject[] => (Array.isArray(value) ? value.filter(isSchema) : []);
const namesIn = (value: Json | undefined): string[] => (Array.isArray(value) ? value : []);
const hasType = ({ type }: JsonObject, name: string): boolean => [type].flat().includes(name);

/** Applies `change` to a schema, and then to each schema inside what it returns. */
function mapSchema(schema: JsonObject, change: (node: JsonObject) => JsonObject): JsonObject {
  const visit = (value: Json): Json =>
    Array.isArray(value) ? value.map(visit) : isSchema(value) ? mapSchema(value, change) : value;
  return mapValues(change(schema), (value, keyword) => {
    if (HOLDS_NAMED.test(keyword) && isSchema(value)) return mapValues(value, visit);
    return HOLDS_SCHEMAS.test(keyword) ? visit(value) : value;
  });
}

function mapValues(object: JsonObject, change: (value: Json, key: string) => Json): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

/** Puts a reference's target in its place, one level deep. */
function inline(root: JsonObject, node: JsonObject): JsonObject {
  const { $ref, ...rest } = node;
  const target = resolveRef(root, $ref);
  return target ? { ...rest, ...target } : node;
}

/** Moves the keywords that a provider refuses into the description, where the model still reads them. */
function keepOnly(node: JsonObject, accepts: (keyword: string, value: Json) => boolean): JsonObject {
  const entries = Object.entries(node);
  const refused = entries.filter(([keyword, value]) => !accepts(keyword, value));
  if (!refused.length) return node;
  const note = `Must also satisfy ${JSON.stringify(Object.fromEntries(refused))}`;
  return {
    ...Object.fromEntries(entries.filter((entry) => accepts(...entry))),
    description: node.description ? `${node.description}\n${note}` : note,
  };
}

/** Writes tuples as draft 2020-12 does, and gives every array its `items`. */
function withItems(node: JsonObject): JsonObject {
  const { items, additionalItems, ...rest } = node;
  if (Array.isArray(items)) return { ...rest, prefixItems: items, items: additionalItems || {} };
  return hasType(node, "array") && !items ? { ...node, items: {} } : node;
}

/** A tool's schema as every provider takes it: a plain object at the root, where unions and references are refused. */
export function toolSchema(given: JsonObject): JsonObject {
  // References into a union at the root would be left pointing at nothing.
  const schema = /"#\/\w+Of\//.test(JSON.stringify(given)) ? subset(given, () => true).schema : given;
  const root = inline(schema, schema);
  const [all, any] = [schemasIn(root.allOf), [...schemasIn(root.anyOf), ...schemasIn(root.oneOf)]].map((branches) =>
    branches.map((branch) => inline(schema, branch)),
  ) as [JsonObject[], JsonObject[]];
  let flat = keepOnly(root, (keyword) => !/^(anyOf|oneOf|allOf|not|enum|const|\$ref)$/.test(keyword));
  if (all.length || any.length) {
    const always = namesIn(any[0]?.required).filter((name) => any.every((one) => namesIn(one.required).includes(name)));
    const required = new Set([...[root, ...all].flatMap((one) => namesIn(one.required)), ...always]);
    flat = { ...flat, properties: mergeProperties([root, ...all, ...any]), required: [...required] };
  }
  return mapSchema(flat, withItems);
}

function mergeProperties(branches: readonly JsonObject[]): JsonObject {
  const forms = new Map<string, Map<string, Json>>();
  for (const { properties } of branches) {
    for (const [name, form] of Object.entries(isSchema(properties) ? properties : {})) {
      forms.set(name, (forms.get(name) ?? new Map()).set(JSON.stringify(form), form));
    }
  }
  return Object.fromEntries(
    Array.from(forms, ([name, byText]) => {
      const anyOf = [...byText.values()];
      return [name, anyOf.length > 1 ? { anyOf } : (anyOf[0] as Json)];
    }),
  );
}

/** A schema with only the keywords that `accepts`, and each reference alone in its node and pointing into `$defs`. */
export function subset(
  root: JsonObject,
  accepts: (keyword: string, value: Json) => boolean,
): { schema: JsonObject; isRecursive: boolean } {
  const names = new Map<JsonObject, string>();
  const taken = new Set<string>();
  const definitions = new Map<string, JsonObject>();
  let isRecursive = false;

  const define = (target: JsonObject, ref: string): string => {
    let name = names.get(target);
    if (name) isRecursive ||= !definitions.has(name);
    else {
      name = /[\w.-]+$/.exec(ref)?.[0] ?? "root";
      while (taken.has(name)) name += names.size;
      taken.add(name);
      names.set(target, name);
      definitions.set(name, mapSchema(target, restrict));
    }
    return `#/$defs/${name}`;
  };

  const restrict = (node: JsonObject): JsonObject => {
    const { $defs: _defs, definitions: _older, $id: _id, $schema: _dialect, ...own } = withItems(node);
    const { $ref, ...others } = own;
    const target = resolveRef(root, $ref);
    if (target && !Object.keys(others).length) return { $ref: define(target, $ref as string) };
    const { oneOf, const: only, ...rest } = target ? others : own;
    const anyOf = target ? [{ $ref: $ref as string }] : oneOf;
    return keepOnly({ ...rest, ...(anyOf && { anyOf }), ...(only !== undefined && { enum: [only] }) }, accepts);
  };

  const schema = mapSchema(inline(root, root), restrict);
  return { schema: definitions.size ? { ...schema, $defs: Object.fromEntries(definitions) } : schema, isRecursive };
}

const CLOSED_KEYWORDS = /^(type|title|description|properties|required|additionalProperties|items|anyOf)$/;
/** Each of these may allow fields or items that closing the schema would forbid. */
const OPENS = /^(allOf|patternProperties|prefixItems|if|dependentSchemas|\$ref)$/;

/**
 * The form that constrained decoding takes: an object at the root, a type on every value, and no unnamed fields.
 * `undefined` if that would forbid answers that the schema asks for, as it would for a record.
 */
export function closedSchema(
  root: JsonObject,
): { schema: JsonObject; isRecursive: boolean; hasOptionals: boolean } | undefined {
  const { schema: open, isRecursive } = subset(root, (keyword, value) =>
    keyword === "enum"
      ? Array.isArray(value) && value.every((member) => member === null || typeof member !== "object")
      : CLOSED_KEYWORDS.test(keyword) || OPENS.test(keyword),
  );
  let isClosable = open.type === "object";
  let hasOptionals = false;
  const schema = mapSchema(open, (node) => {
    if (`${node.$ref}`.startsWith("#/$defs/")) return node;
    const isObjectNode = hasType(node, "object");
    const fields = isSchema(node.properties) ? node.properties : {};
    const required = new Set(namesIn(node.required));
    const names = Object.keys(fields);
    const isVague =
      !(node.type || node.anyOf) ||
      Object.keys(node).some((keyword) => OPENS.test(keyword)) ||
      ![node.items ?? {}, ...Object.values(fields)].every(isSchema) ||
      (isObjectNode && (node.anyOf || (node.additionalProperties ?? !names.length))) ||
      [...required].some((name) => !Object.hasOwn(fields, name));
    if (isVague) isClosable = false;
    hasOptionals ||= names.some((name) => !required.has(name));
    return isObjectNode ? { ...node, properties: fields, required: [...required], additionalProperties: false } : node;
  });
  return isClosable ? { schema, isRecursive, hasOptionals } : undefined;
}

/** Adapts each schema once, though it is sent at every step. */
export function remembered<T>(adapt: (schema: JsonObject) => T): (schema: JsonObject) => T {
  const known = new WeakMap<JsonObject, T>();
  return (schema) => {
    if (!known.has(schema)) known.set(schema, adapt(schema));
    return known.get(schema) as T;
  };
}

const PLAIN_KEYWORDS = /^(type|description|enum|properties|required|items|anyOf|\$ref)$/;

/** How many references are written out. Each may double a schema's size. */
const MOST_INLINED = 200;

/** For a server that drops all but a few keywords: references are written out, and the rest goes into descriptions. */
export function plainSchema(root: JsonObject): JsonObject {
  const merged = mapSchema(root, ({ allOf, ...node }) => {
    const [only, ...others] = schemasIn(allOf);
    return only && !others.length ? { ...only, ...node } : { ...node, ...(allOf && { allOf }) };
  });
  const { $defs, ...schema } = subset(merged, (keyword) => PLAIN_KEYWORDS.test(keyword)).schema;
  let inlined = 0;
  const expand = (node: JsonObject, within: readonly unknown[]): JsonObject =>
    mapSchema(node, (inner) => {
      const target = resolveRef({ $defs } as JsonObject, inner.$ref);
      if (!target) return inner;
      if (!within.includes(target) && inlined++ < MOST_INLINED) return expand(target, [...within, target]);
      return { ...(target.type && { type: target.type }), description: "Shaped like the one of this kind above." };
    });
  return expand(schema, []);
}
