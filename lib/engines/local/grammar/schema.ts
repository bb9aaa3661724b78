// This folder turns a tool's JSON Schema into a grammar, so that a local model can
// be held to writing valid arguments.
// xgrammar has a converter of its own, but it lets through numbers out of range, raw control characters and stray
// quotes, and it forbids escapes in any string with a length limit.

import { resolveRef } from "../../../core/schema/references.js";
import { isObject, type Json, type JsonObject } from "../../../core/values/json.js";
import { jsonLiteral, type Rules, repeat } from "./ebnf.js";
import { numbersWithin } from "./numbers.js";
import { stringsMatching } from "./pattern.js";

const DATE = String.raw`\d{4}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|\d{4}-(0[13-9]|1[0-2])-(29|30)|\d{4}-(0[13578]|1[02])-31|\d\d(0[48]|[2468][048]|[13579][26])-02-29|2000-02-29`;
const TIME = String.raw`([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)`;
const FORMATS = new Map<Json | undefined, string>([
  ["date", `^(${DATE})$`],
  ["time", `^${TIME}$`],
  ["date-time", `^(${DATE})T${TIME}$`],
  ["uuid", "^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"],
]);

const TYPES = ["object", "array", "string", "number", "boolean", "null"];

const asObject = (value: unknown): JsonObject => (isObject(value) ? (value as JsonObject) : {});
const asList = (value: Json | undefined): readonly Json[] => (Array.isArray(value) ? value : []);
const asCount = (value: Json | undefined, otherwise: number): number =>
  typeof value === "number" && value >= 0 ? Math.floor(value) : otherwise;

/**
 * Adds the rules for a JSON Schema, and returns an expression for its values. Properties come in the schema's order.
 * A keyword that a grammar cannot express, such as `uniqueItems`, is left to validation.
 */
export function valuesOf(root: JsonObject, rules: Rules): string {
  const references = new Map<string, string>();

  const resolve = (pointer: string): JsonObject => resolveRef(root, pointer) ?? {};

  function reference(pointer: string): string {
    return (
      references.get(pointer) ??
      rules.add((name) => {
        references.set(pointer, name);
        return value(resolve(pointer));
      })
    );
  }

  function value(given: Json | undefined): string {
    const { $ref, allOf, anyOf, oneOf: alternatives, ...schema } = asObject(given);
    if (typeof $ref === "string") return reference($ref);
    const [part, ...parts] = asList(allOf).map(asObject);
    if (part) {
      if (!parts.length && !schema.properties && part.$ref) return value(part);
      const rest = { ...asObject(given), allOf: parts };
      return value(merge(rest, typeof part.$ref === "string" ? resolve(part.$ref) : part));
    }
    const options = asList(anyOf ?? alternatives);
    if (options.length) return rules.oneOf(options.map((option) => value(merge(schema, asObject(option)))));
    if (schema.const !== undefined) return jsonLiteral(schema.const);
    if (asList(schema.enum).length) return rules.oneOf(asList(schema.enum).map(jsonLiteral));
    if (!Object.keys(schema).length) return "any";
    const types = [schema.type ?? (schema.properties ? "object" : TYPES)].flat();
    return rules.oneOf(types.map((type) => typed(type, schema)));
  }

  function typed(type: Json, schema: JsonObject): string {
    if (type === "object") return object(schema);
    if (type === "array") return array(schema);
    if (type === "string") return string(schema, rules);
    if (type === "boolean") return '("true" | "false")';
    if (type === "null") return '"null"';
    if (type !== "integer" && type !== "number") return "any";
    const isBounded = Object.keys(schema).some((key) => /m(in|ax)imum$/i.test(key));
    const ranges = isBounded ? numbersWithin(schema, type === "integer") : [];
    return ranges.length ? rules.oneOf(ranges) : type;
  }

  function object(schema: JsonObject): string {
    const required = new Set(asList(schema.required));
    const { additionalProperties: others = !schema.properties } = schema;
    const properties = new Map<Json, Json | undefined>(Object.entries(asObject(schema.properties)));
    for (const key of required) if (!properties.has(key)) properties.set(key, others);

    // From the last property back: `first` is what may follow the brace, and `later` what may follow a member.
    const other =
      others && rules.add(`${value({ ...asObject(schema.propertyNames), type: "string" })} colon ${value(others)}`);
    let later = other ? rules.add(`(comma ${other})*`) : '""';
    let first = other ? `(${other} ${later})?` : '""';
    for (const [key, property] of [...properties].reverse()) {
      if (property === false) continue;
      const member = rules.add(`${jsonLiteral(key)} colon ${value(property)} ${later}`);
      first = required.has(key) ? member : rules.oneOf([member, first]);
      later = required.has(key) ? `comma ${member}` : rules.oneOf([`comma ${member}`, later]);
    }
    return `"{" ${first} "}"`;
  }

  function array(schema: JsonObject): string {
    const isOldTuple = Array.isArray(schema.items);
    const leading = asList(isOldTuple ? schema.items : schema.prefixItems);
    const others = (isOldTuple ? schema.additionalItems : schema.items) ?? !leading.length;
    const least = asCount(schema.minItems, 0);
    const most = Math.min(asCount(schema.maxItems, Infinity), others ? Infinity : Math.max(leading.length, least));
    if (!most) return '"[]"';
    const other = value(others);
    const fixed = leading.length ? leading.slice(0, most).map(value) : [other];
    const more = repeat(`comma ${other}`, Math.max(least - fixed.length, 0), most - fixed.length);
    return `"[" (${fixed.join(" comma ")} ${more})${least || leading.length ? "" : "?"} "]"`;
  }

  return reference("#");
}

function string(schema: JsonObject, rules: Rules): string {
  const pattern = schema.pattern ?? FORMATS.get(schema.format);
  const inside =
    (typeof pattern === "string" && stringsMatching(pattern, rules)) ||
    repeat("char", asCount(schema.minLength, 0), asCount(schema.maxLength, Infinity));
  return `"\\"" ${inside} "\\""`;
}

function merge(base: JsonObject, part: JsonObject): JsonObject {
  return {
    ...base,
    ...part,
    ...(base.allOf && part.allOf && { allOf: [...asList(base.allOf), ...asList(part.allOf)] }),
    ...(base.required && part.required && { required: [...asList(base.required), ...asList(part.required)] }),
    ...(base.properties &&
      part.properties && { properties: { ...asObject(base.properties), ...asObject(part.properties) } }),
  } as JsonObject;
}
