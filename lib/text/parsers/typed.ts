import type { ToolSpec } from "../../core/engine.js";
import { formsOf, typesOf } from "../../core/schema/references.js";
import { isObject, type Json, typeOf } from "../../core/values/json.js";
import { Cursor } from "./cursor.js";
import { PYTHON_NOTATION } from "./pythonic.js";

/** Makes a function that gives the JSON types which a tool's schema allows for a parameter. Empty if it names none. */
export function parameterTypes(tools: readonly ToolSpec[], name: string): (key: string) => Set<string> {
  const root = tools.find((tool) => tool.name === name)?.parameters;
  const objects = formsOf(root, [root]);
  return (key) => {
    const declared = objects.map(({ properties, additionalProperties }) =>
      isObject(properties) && Object.hasOwn(properties, key) ? properties[key] : additionalProperties,
    );
    return typesOf(formsOf(root, declared));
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
