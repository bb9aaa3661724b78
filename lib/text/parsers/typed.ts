import type { ToolSpec } from "../../core/engine.js";
import { isObject, type Json } from "../../core/json.js";
import { Cursor } from "./cursor.js";
import { PYTHON_NOTATION } from "./pythonic.js";

const typeOf = (value: unknown): string => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Makes a function that gives the JSON types which a tool's schema allows for a parameter. Empty if it names none. */
export function parameterTypes(tools: readonly ToolSpec[], name: string): (key: string) => Set<string> {
  const root = tools.find((tool) => tool.name === name)?.parameters;

  /** A schema, and all that it refers to or is combined from. */
  function branches(schemas: unknown[]): Record<string, unknown>[] {
    const found = new Set(schemas);
    for (const schema of found) {
      if (!isObject(schema)) continue;
      for (const branch of [schema.anyOf, schema.oneOf, schema.allOf].flatMap(listOf)) found.add(branch);
      if (typeof schema.$ref !== "string") continue;
      const path = schema.$ref.split("/").map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
      found.add(path.slice(1).reduce((node, step) => (node as Record<string, unknown>)?.[step], root as unknown));
    }
    return [...found].filter(isObject);
  }

  const objects = branches([root]);
  return (key) => {
    const declared = objects.map(({ properties, additionalProperties }) =>
      isObject(properties) && Object.hasOwn(properties, key) ? properties[key] : additionalProperties,
    );
    const types = branches(declared).flatMap((schema) => [
      ...[schema.type ?? []].flat().map((type) => (type === "integer" ? "number" : String(type))),
      ...listOf("const" in schema ? [schema.const] : schema.enum).map(typeOf),
    ]);
    return new Set(types);
  };
}

/** What `text` means as one of `types`. If it is none of them it stays text, for validation to report. */
export function typedValue(text: string, types: ReadonlySet<string>): Json {
  if (types.size === 1 && types.has("string")) return text;
  try {
    const cursor = new Cursor(text);
    const value = cursor.value(PYTHON_NOTATION);
    const fits = typeof value !== "string" && (!types.size || types.has(typeOf(value)));
    // Where a string would do, "007" is one.
    const isLossy = typeof value === "number" && (!types.size || types.has("string")) && `${value}` !== text.trim();
    return cursor.isDone && fits && !isLossy ? value : text;
  } catch {
    return text;
  }
}
