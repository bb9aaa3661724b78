import { Validator } from "@cfworker/json-schema";
import { isObject, type JsonObject, toJson } from "./json.js";
import type { Issue } from "./schema.js";

const validators = new WeakMap<object, Validator>();

/** Validates against any JSON Schema, with no code generation. */
export function findIssues(schema: object, value: unknown): Issue[] {
  // A copy, because the validator writes to its schema.
  const validator = validators.get(schema) ?? new Validator(toJson(schema) as JsonObject, "2020-12", false);
  validators.set(schema, validator);
  // It tests keys with `in`, so with a prototype every object would seem to have a "constructor".
  const bare = JSON.parse(JSON.stringify(value), (_, item) =>
    isObject(item) ? Object.setPrototypeOf(item, null) : item,
  );
  return validator
    .validate(bare)
    .errors.map(({ error, instanceLocation }) => ({ message: error, path: instanceLocation.split("/").slice(1) }));
}
